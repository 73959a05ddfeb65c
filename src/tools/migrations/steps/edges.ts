import {
  addMirrors,
  deleteEdges,
  edgesInTheWay,
  edgesOfLaterParents,
  laterEdges,
  placedEdges,
  remakeEdges,
  repeatedEdges,
  setPositions,
  unmirroredEdges,
  unplacedEdges,
} from '../../../../cypher/migrations/edges.js';
import { type ChildEdges, type Target, targetOf } from '../../../../cypher/migrations/targets.js';
import type { Step } from '../../../api/migration.js';
import { edgesText } from '../describe.js';
import { refuse } from '../errors.js';
import type { StepRun } from '../step-run.js';
import { refuseAny } from './examples.js';

export async function renameEdge(run: StepRun, edge: Step<'renameEdge'>): Promise<void> {
  const renamed = { ...edge, type: edge.to, direction: edge.toDirection ?? edge.direction };
  const remake = (from: ChildEdges, to: ChildEdges) =>
    run.drain([targetOf({ edge: from })], (send, ids) => send(remakeEdges(from, to, ids)));
  await run.check(async () => {
    const present = await run.count(edgesInTheWay(edge, renamed));
    if (present > 0 && (await run.count(targetOf({ edge }))) > 0) {
      refuse(`Edges ${edgesText(renamed)} exist already (${present} found), and would be mixed with the renamed ones.`);
    }
  });
  if (edge.type !== edge.to) return remake(edge, renamed);
  // Between nodes of one model, a turned edge looks like one that has yet to be turned.
  const spare = { ...edge, type: '_HolonTurning' };
  await remake(edge, spare);
  await remake(spare, renamed);
}

export function dropEdges(run: StepRun, edge: Step<'dropEdges'>): Promise<void> {
  return run.drain([targetOf({ edge })], (send, ids, target) => send(deleteEdges(target, edge, ids)));
}

export function makeList(run: StepRun, edge: Step<'makeList'>): Promise<void> {
  return run.drain([unplacedEdges(edge)], (send, ids, target) => send(setPositions(target, ids, 0)));
}

export function dropOrder(run: StepRun, edge: ChildEdges): Promise<void> {
  return run.drain([placedEdges(edge)], (send, ids, target) => send(setPositions(target, ids, null)));
}

/** Two phases that refuse the edges which break a rule, or delete them if the step says so. */
async function allowNone(
  run: StepRun,
  edge: Step<'makeSingle' | 'makeUnique' | 'makeExclusive'>,
  extra: Target,
  problem: string,
  remark: () => Promise<string> = async () => '',
): Promise<void> {
  const drops = edge.extra === 'drop';
  const advice = async (): Promise<string> => `${await remark()}Take them out, or set extra: 'drop'.`;
  await run.check(async () => (drops ? undefined : refuseAny(run, { edge }, extra, problem, advice)));
  await run.drain(drops ? [extra] : [], (send, ids, target) => send(deleteEdges(target, edge, ids)));
}

export async function makeSingle(run: StepRun, edge: Step<'makeSingle'>): Promise<void> {
  await allowNone(run, edge, laterEdges(edge, edge.id), 'Lists have members after their first');
  await dropOrder(run, edge);
}

export function makeUnique(run: StepRun, edge: Step<'makeUnique'>): Promise<void> {
  return allowNone(run, edge, repeatedEdges(edge), 'Edges repeat an earlier one between the same objects', async () => {
    const count = await run.count(repeatedEdges(edge, true));
    return `${count === 0 ? 'None' : count} of them ${count > 1 ? 'have' : 'has'} properties that the earlier one lacks. `;
  });
}

export function makeExclusive(run: StepRun, edge: Step<'makeExclusive'>): Promise<void> {
  return allowNone(run, edge, edgesOfLaterParents(edge, edge.id), 'Edges lead to a child that has another parent');
}

export function mirrorEdges(run: StepRun, edge: Step<'mirrorEdges'>): Promise<void> {
  // Both ends had the edge among their members, so the copies of both become stale.
  return run.drain([{ ...unmirroredEdges(edge), direction: 'both' }], (send, ids) => send(addMirrors(edge, ids)));
}
