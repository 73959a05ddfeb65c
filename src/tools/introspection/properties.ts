import type { WantedIndex } from '../../../cypher/indexes.js';
import { nameProblem } from '../../../decorators/names.js';
import type { ScalarType } from '../../../decorators/options.js';
import { SCALAR_TYPES, TYPES } from '../../../decorators/types/list.js';
import type { PropertyDefinition } from '../generator/definitions/shape.js';
import { analyzerOf } from '../migrations/indexes.js';
import { grouped, type PropertyCount, total } from './census.js';
import { camelCase, fieldName } from './names.js';

const typeFor = (stored: string) => SCALAR_TYPES.find((type) => TYPES[type].chosenFor.includes(stored));

const BOOKKEEPING = /^_(version|write|position|owned|owner)$/;

type Typed = Pick<PropertyDefinition, 'type' | 'list'>;

/** The type that most values have. An empty list suits every list type, and whole numbers suit `number`. */
function commonType(counts: readonly PropertyCount[], note: (text: string) => void): Typed | null {
  const has = (type: string): boolean => counts.some((each) => each.type === type);
  const someList = counts.find(({ type }) => /^LIST<(?!NOTHING)/.test(type))?.type ?? 'LIST<STRING>';
  const nameOf = ({ type }: PropertyCount): string => {
    const stored = type === 'LIST<NOTHING>' ? (has('BYTES') ? 'BYTES' : someList) : type;
    const [, list = '', member] = /^(LIST<)?(.*?)>?$/.exec(stored)!;
    const both = ['INTEGER', 'FLOAT'].every((each) => has(list ? `LIST<${each}>` : each));
    return list + (both && /^(INTEGER|FLOAT)$/.test(member) ? 'number' : (typeFor(member) ?? member));
  };
  const groups = [...grouped(counts, nameOf)].sort(([, a], [, b]) => total(b) - total(a));
  const [name, members] = groups.find(([each]) => /[a-z]$/.test(each)) ?? [];
  if (!name || !members) {
    note(`is left alone: Holon has no type for ${counts[0].type}.`);
    return null;
  }
  const plain = name.replace('LIST<', '') as ScalarType;
  const local = members.filter((each) => each.type.includes('LOCAL DATETIME'));
  const zoneless = local.length > 0 && !members.some((each) => each.type.includes('ZONED'));
  const type = zoneless
    ? 'localdatetime'
    : plain === 'integer' && members.some(({ large }) => large)
      ? 'bigint'
      : plain;
  if (groups.length > 1) {
    const all = [...grouped(counts, (each) => each.type)]
      .map(([stored, each]) => `${total(each)} ${stored}`)
      .join(', ');
    note(
      `has mixed types (${all}), and is mapped as ${type}. The other values are read as they are; \`holon check\` lists them.`,
    );
  }
  if (local.length > 0 && !zoneless) {
    note(
      'has no time zone on some nodes. There it is read as UTC, and a value that you change is written with that zone.',
    );
  }
  return name === plain ? { type } : { type, list: true };
}

function indexOptions(
  { type, list }: Typed,
  indexes: readonly WantedIndex[],
): Pick<PropertyDefinition, 'unique' | 'index'> {
  const options = indexes.flatMap((each): Exclude<PropertyDefinition['index'], false | undefined | unknown[]>[] => {
    const { index } = each;
    const single = (wanted: ScalarType): boolean => type === wanted && !list;
    if (index.kind === 'range') return [single('point') ? 'range' : true];
    if (index.kind === 'point') return single('point') ? [true] : [];
    if (index.kind === 'text') return single('string') ? ['text'] : [];
    if (index.kind === 'fulltext') return type === 'string' && !analyzerOf(each) ? ['fulltext'] : [];
    if (index.kind !== 'vector' || type !== 'float' || !list || !index.dimensions) return [];
    return [{ vector: index.dimensions, similarity: index.similarity }];
  });
  const unique = indexes.some(({ index }) => index.kind === 'unique');
  return { ...(unique && { unique }), ...(options.length > 0 && { index: options.length > 1 ? options : options[0] }) };
}

/** The fields for these stored properties. `where` names their model in the notes. */
export function propertyFields(
  where: string,
  counts: readonly PropertyCount[],
  context: {
    /** The name of what has them, for a field that cannot be called `id`. */
    readonly owner: string;
    readonly taken: Set<string>;
    readonly indexes: readonly WantedIndex[];
    readonly notes: string[];
  },
): PropertyDefinition[] {
  const { owner, taken, indexes, notes } = context;
  // Names that need no change are given out first, so that they keep their spelling.
  const unchanged = (name: string): number => Number(fieldName(name, new Set()) === name);
  const groups = [...grouped(counts, ({ property }) => property)].sort(([a], [b]) => unchanged(b) - unchanged(a));
  return groups.flatMap(([stored, values]): PropertyDefinition[] => {
    const note = (text: string): void => void notes.push(`${where}: the property ${JSON.stringify(stored)} ${text}`);
    const problem = nameProblem(stored);
    if (problem && !BOOKKEEPING.test(stored)) note(`is left alone: its name ${problem}.`);
    const typed = problem ? null : commonType(values, note);
    if (!typed) return [];
    const name = fieldName(stored === 'id' ? `${camelCase(owner)}Id` : stored, taken);
    const options = indexOptions(
      typed,
      indexes.filter(({ properties }) => properties.length === 1 && properties[0] === stored),
    );
    return [{ name, kind: 'property', ...typed, ...(name !== stored && { storedName: stored }), ...options }];
  });
}
