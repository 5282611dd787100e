import { fileURLToPath } from 'node:url';

/** The build puts the UI beside the command's own folder. */
export const uiFolder = fileURLToPath(new URL('../web', import.meta.url));
