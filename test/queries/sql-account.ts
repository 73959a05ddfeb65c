// A plain account of SQL's rules over plain data. It shares no code with the mapper.

export type Row = { id: number; [field: string]: unknown };
export type Scalar = string | number | boolean | null;

export type Filter =
  | { is: 'and' | 'or'; parts: Filter[] }
  | { is: 'not'; part: Filter }
  | { is: 'some' | 'every' | 'none'; path: string; part: Filter }
  | { is: 'test'; path: string; operator: string; values: Scalar[]; other?: string };

type Truth = boolean | null;

const not = (truth: Truth): Truth => (truth === null ? null : !truth);
const any = (truths: Truth[]): Truth => (truths.includes(true) ? true : truths.includes(null) ? null : false);
const all = (truths: Truth[]): Truth => not(any(truths.map(not)));

const LISTS = ['books', 'friends', 'readers', 'tags', 'scores'];
const RANGES: Record<string, [number, number]> = { '+': [1, 40], '*': [0, 40], '{2}': [2, 2], '{2,3}': [2, 3] };

function step(row: Row, segment: string): unknown[] {
  const [, name, range] = /^([$\w]+)(.*)$/.exec(segment)!;
  const once = (from: Row): unknown[] => [from[name] ?? []].flat();
  if (!range) return once(row);
  const [min, max] = RANGES[range];
  const found = new Set<unknown>();
  for (let length = 0, ends = [row]; length <= max; length++, ends = [...new Set(ends.flatMap(once))] as Row[]) {
    if (length >= min) for (const end of ends) found.add(end);
  }
  return [...found];
}

const isMany = (segment: string): boolean => LISTS.includes(segment) || /[+*}]$/.test(segment);

/** The joined rows of a path: a LEFT JOIN for a single child, and an inner one for a list. */
function cells(row: unknown, segments: string[]): unknown[] {
  if (segments.length === 0) return [row];
  const [segment, ...rest] = segments;
  if (rest[0] === '$count') return [row === null ? null : step(row as Row, segment).length];
  const found = row === null ? [] : step(row as Row, segment);
  return (isMany(segment) ? found : [found[0] ?? null]).flatMap((each) => cells(each, rest));
}

function like(text: string[], pattern: string[]): boolean {
  const [first, ...rest] = pattern;
  if (first === undefined) return text.length === 0;
  if (first === '%') return like(text, rest) || (text.length > 0 && like(text.slice(1), pattern));
  if (first === '\\' && ['%', '_', '\\'].includes(rest[0]))
    return text[0] === rest[0] && like(text.slice(1), rest.slice(1));
  return text.length > 0 && (first === '_' || first === text[0]) && like(text.slice(1), rest);
}

function sign(a: unknown, b: unknown): number {
  return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b as string)) : Number(a) - Number(b);
}

function test(operator: string, cell: unknown, values: unknown[]): Truth {
  const [value, high] = values;
  if (operator === 'null') return cell === null;
  if (operator === 'in') return any(values.map((each) => test('eq', cell, [each])));
  if (operator === 'between') return all([test('gte', cell, [value]), test('lte', cell, [high])]);
  if (operator.startsWith('!')) return not(test(operator.slice(1), cell, values));
  if (cell === null || value === null) return null;
  const [text, part] = [String(cell), String(value)];
  if (operator === 'like') return like([...text], [...part]);
  if (operator === 'ilike') return like([...text.toLowerCase()], [...part.toLowerCase()]);
  if (operator === 'contains') return text.includes(part);
  if (operator === 'startsWith' || operator === 'endsWith') return text[operator](part);
  const order = sign(cell, value);
  return { eq: order === 0, lt: order < 0, lte: order <= 0, gt: order > 0, gte: order >= 0 }[operator]!;
}

/** Whether a row passes a filter: true, false or unknown. */
export function judge(row: Row, filter: Filter): Truth {
  if ('parts' in filter) return (filter.is === 'and' ? all : any)(filter.parts.map((part) => judge(row, part)));
  if (filter.is === 'not') return not(judge(row, filter.part));
  const segments = filter.path.split('.');
  const found = cells(row, segments);
  if (filter.is !== 'test') {
    const truths = found.filter((each) => each !== null).map((each) => judge(each as Row, filter.part));
    return filter.is === 'every'
      ? truths.every((each) => each === true)
      : truths.includes(true) === (filter.is === 'some');
  }
  const values = filter.other ? cells(row, filter.other.split('.')) : filter.values;
  const truths = found.map((cell) => test(filter.operator, cell, values));
  return segments.some((segment, at) => isMany(segment) && segments[at + 1] !== '$count')
    ? truths.includes(true)
    : truths[0];
}

/** `ORDER BY … NULLS LAST, id`. */
export function ordered(rows: Row[], order: [path: string, direction: 'asc' | 'desc'][]): Row[] {
  return rows.toSorted((a, b) => {
    for (const [path, direction] of order) {
      const [[x], [y]] = [a, b].map((row) => cells(row, path.split('.')));
      const result =
        x === null || y === null
          ? Number(x === null) - Number(y === null)
          : sign(x, y) * (direction === 'asc' ? 1 : -1);
      if (result !== 0) return result;
    }
    return a.id - b.id;
  });
}
