/** What V8 spends on a slot, and on the head of an object, list or string. */
const [SLOT, HEAD] = [8, 32];

/** About how many bytes a value in the driver's form takes. */
export function bytesOf(value: unknown): number {
  if (typeof value === 'string') return HEAD + 2 * value.length;
  if (typeof value !== 'object' || value === null) return SLOT;
  if (ArrayBuffer.isView(value)) return 4 * HEAD + value.byteLength;
  let bytes = HEAD;
  for (const member of Array.isArray(value) ? value : Object.values(value)) bytes += SLOT + bytesOf(member);
  return bytes;
}
