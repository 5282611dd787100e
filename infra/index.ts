export { Lakelet } from './lakelet.ts';
export type { LakeletDomain, LakeletJwt, LakeletProps, LakeletThrottle } from './props.ts';
