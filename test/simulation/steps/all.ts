import { cypher } from './cypher.js';
import { documents } from './documents.js';
import { edits } from './edits.js';
import { imports } from './imports.js';
import { links } from './links.js';
import { lists } from './lists.js';
import { operations } from './operations.js';
import { paths } from './paths.js';
import { questions } from './questions.js';
import { reads } from './reads.js';
import { searches } from './searches.js';
import type { StepKind } from './step.js';
import { writes } from './writes.js';

/** Every kind of step but `begin`, `commit` and `fail`, which `program.ts` runs. */
export const STEPS: Readonly<Record<string, StepKind<unknown>>> = {
  ...cypher,
  ...reads,
  ...edits,
  ...lists,
  ...writes,
  ...links,
  ...operations,
  ...imports,
  ...documents,
  ...questions,
  ...paths,
  ...searches,
};
