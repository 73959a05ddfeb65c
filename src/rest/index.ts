export { createRestHandler, type RestHandler } from './handler.js';
export type { RestLimits, RestOptions } from './options.js';
