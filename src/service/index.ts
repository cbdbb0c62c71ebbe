export type { TimeZone } from '../xml/values/time-zone.js';
export type { ConnectionOptions, MessageOptions } from './options.js';
export type { IncomingMessage, OutgoingMessage, Plugin } from './plugin.js';
export { recover } from './recover.js';
