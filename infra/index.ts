export { Lakelet } from './lakelet.ts';
export type { LakeletDomain, LakeletProps } from './props.ts';
