import { nameProblem } from '../../../decorators/names.js';
import { labelled, total } from './census.js';
import { findKey, type Key, type Survey } from './keys.js';

/** A label that becomes a model. */
export interface Kind {
  readonly label: string;
  readonly above: Kind | null;
  /** On the eldest of a hierarchy: its key, if it has one. */
  readonly key: Key | null;
  /** Labels of some of its nodes that make no subclass. */
  readonly extraLabels: string[];
}

/** The kind and its ancestors, the eldest first. */
export function lineOf(kind: Kind): Kind[] {
  return kind.above ? [...lineOf(kind.above), kind] : [kind];
}

/** The classes as which a node with these labels loads: the most specific one of each hierarchy. */
export function kindsOfNode(kinds: readonly Kind[], labels: readonly string[]): Kind[] {
  const matching = kinds.filter(({ label }) => labels.includes(label));
  return matching.filter((kind) => !matching.some(({ above }) => above === kind));
}

/** A label whose nodes all have a more common label is a subclass of that one. Ancestors come first in the result. */
export function findKinds(survey: Survey): Kind[] {
  const { census, notes } = survey;
  const setsOf = (label: string) => labelled(census.nodes, label);
  const size = (label: string): number => total(setsOf(label));
  const within = (inner: string, outer: string): boolean => setsOf(inner).every(({ labels }) => labels.includes(outer));
  const overlap = (a: string, b: string): boolean => setsOf(a).some(({ labels }) => labels.includes(b));
  const left = new Set<string>();
  const leave = (label: string, why: string): void => {
    left.add(label);
    notes.push(`The label ${JSON.stringify(label)} gets no model: ${why}.`);
  };
  const unlabelled = total(census.nodes.filter(({ labels }) => labels.length === 0));
  if (unlabelled > 0) notes.push(`Nodes without a label get no model (${unlabelled} found).`);

  const all = [...new Set(census.nodes.flatMap(({ labels }) => labels))].sort().sort((a, b) => size(b) - size(a));
  for (const label of all.filter(nameProblem)) leave(label, `it ${nameProblem(label)}`);
  const usable = all.filter((label) => !nameProblem(label));

  /** A hierarchy has one key and is owned or shared as a whole, so a label must not stand above ones that differ. */
  const isMarker = (label: string): boolean => {
    const covered = setsOf(label).every(({ labels }) => labels.some((each) => each !== label && !left.has(each)));
    const isOwned = (inner: string): boolean =>
      census.edges.some(({ start, end, owner }) => owner && (owner === 'start' ? end : start).includes(inner));
    const inners = usable.filter((each) => each !== label && !left.has(each) && within(each, label));
    return covered && inners.some((inner) => findKey(survey, inner) || (isOwned(inner) && !within(label, inner)));
  };

  const kinds: Kind[] = [];
  for (const label of usable) {
    const above = kinds.findLast((kind) => within(label, kind.label)) ?? null;
    if (above) {
      const crosses = (other: string): boolean =>
        within(other, lineOf(above)[0].label) &&
        overlap(label, other) &&
        !within(label, other) &&
        !within(other, label);
      const other = usable.find(crosses);
      if (other) {
        leave(
          label,
          `some of its nodes are also ${other}, and an object has one class. It is one of the labels of ${above.label}`,
        );
        above.extraLabels.push(label);
      } else {
        notes.push(`${label} is taken as a subclass of ${above.label}, since each of its nodes has that label too.`);
        kinds.push({ label, above, key: null, extraLabels: [] });
      }
      continue;
    }
    const key = findKey(survey, label);
    if (!key && isMarker(label)) {
      leave(label, 'its nodes have no key in common, and each has another label. New objects do not get it');
      continue;
    }
    const alsoOn = kinds.find((kind) => !kind.above && overlap(label, kind.label));
    if (alsoOn) {
      notes.push(
        `Some nodes are both ${alsoOn.label} and ${label}. They load as either, and removing one removes both.`,
      );
    }
    kinds.push({ label, above: null, key, extraLabels: [] });
  }
  return kinds;
}
