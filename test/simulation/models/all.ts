import { boxes } from './boxes.js';
import { carts } from './carts.js';
import { deals } from './deals.js';
import { films } from './films.js';
import { firms } from './firms.js';
import { folders } from './folders.js';
import type { Family } from './kind.js';
import { members } from './members.js';
import { papers } from './papers.js';
import { posts } from './posts.js';
import { samples } from './samples.js';
import { venues } from './venues.js';

/** Seeds take the families in turn. */
export const FAMILIES: readonly Family[] = [
  boxes,
  carts,
  deals,
  firms,
  folders,
  posts,
  samples,
  films,
  members,
  papers,
  venues,
];
