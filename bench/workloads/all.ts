import { cyclicGraph, farFilter, findById, loadMany, nestedOrder } from './reads.js';
import type { Workload } from './workload.js';
import {
  changeChild,
  changeField,
  changeKeptChild,
  createMany,
  createOne,
  manyClients,
  removeWithCascade,
} from './writes.js';

/** The bulk create comes last, so that the others meet the data at its stated size. */
export const WORKLOADS: readonly Workload[] = [
  findById,
  loadMany,
  farFilter,
  nestedOrder,
  cyclicGraph,
  changeField,
  changeChild,
  changeKeptChild,
  removeWithCascade,
  manyClients,
  createOne,
  createMany,
];
