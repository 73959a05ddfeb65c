import { float, integer, text } from '../account/values.js';
import { family, moment } from './kind.js';

/** Values as other programs store them: of other types, in other zones, and past what JavaScript holds exactly. */
export const samples = family(
  { name: 'samples', favours: ['ask', 'editInPlace'] },
  {
    Sample: {
      fields: {
        code: { type: 'string', index: true, values: [null, ...['a', 'Z', '😀 party', '（株）'].map(text)] },
        serial: {
          type: 'string',
          values: [null, text('7'), text('x')],
          foreign: [integer(7), integer(30), float('1.5')],
        },
        size: {
          type: 'number',
          index: true,
          values: [null, integer(2), float('2.5')],
          foreign: [float('2.0'), text('big')],
        },
        at: { ...moment, index: true },
        seen: moment,
        data: {
          type: 'json',
          values: [null, text('{"n":1}')],
          foreign: [text('{"n":1,"big":1234567890123456789}')],
        },
      },
    },
  },
);
