const MAX_NAME_LENGTH = 255;

/** Why text cannot be a label, an edge type or a stored name, or `null` if it can. */
export function nameProblem(name: unknown): string | null {
  if (typeof name !== 'string' || name === '') return 'must be text that is not empty';
  if (name.length > MAX_NAME_LENGTH) return `must have at most ${MAX_NAME_LENGTH} characters`;
  // Neo4j decodes escape sequences inside quoted names, so a backslash could close the quote.
  if (/[\\\p{Cc}\p{Cs}]/u.test(name)) return 'must not hold a backslash or a control character';
  if (/^(_Holon|(_version|_position|_owned|_owner|_write|_lock|__proto__)$)/.test(name)) return 'is reserved by Holon';
  return null;
}

/** Whether a member of a class is one of the hooks. */
export function isHookName(name: string): boolean {
  return /^((before|after)(Validate|Create|Update|Remove|Retrieve)|afterCommit)$/.test(name);
}

function words(name: string): string {
  return name.replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2').replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2');
}

/** `favouriteBook` gives `FAVOURITE_BOOK`. */
export function upperSnakeCase(name: string): string {
  return words(name).replaceAll(' ', '_').toUpperCase();
}

/** `favouriteBook` gives `Favourite book`. */
export function labelForPeople(name: string): string {
  const text = words(name).replaceAll('_', ' ').trim().toLowerCase();
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(above[j + 1] + 1, row[j] + 1, above[j] + (a[i] === b[j] ? 0 : 1)));
    }
    above = row;
  }
  return above[b.length];
}

/** The candidate that is spelled most like `name`, if any is close. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, Math.floor(wanted.length / 2)) + 1;
  for (const candidate of candidates) {
    const distance = editDistance(wanted, candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/** ` Did you mean "x"?`, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const nearest = nearestName(name, candidates);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
