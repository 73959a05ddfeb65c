/**
 * What a spreadsheet takes for the start of a formula, also after blanks and in full-width forms. Apostrophes before
 * it count too, so that a guard can be told from the text's own.
 */
const FORMULA = /^'*(?:[\t\r\n]|[\s\p{Cc}\p{Cf}]*[=+\-@＝＋－＠])/u;

/** Text that a spreadsheet will not run. */
export const guarded = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

/** The reverse of `guarded`. */
export const unguarded = (text: string): string => (text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);
