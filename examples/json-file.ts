/** The text of a JSON file, in whichever Unicode encoding it was saved. */
export function decodeJsonFile(bytes: Uint8Array): string {
  // JSON starts with an ASCII character, so UTF-16 shows by its byte-order mark or by a zero byte.
  const little = bytes[0] === 0xff || bytes[1] === 0;
  const big = bytes[0] === 0xfe || bytes[0] === 0;
  try {
    return new TextDecoder(big ? 'utf-16be' : little ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is neither UTF-8 nor UTF-16. Save it as UTF-8');
  }
}
