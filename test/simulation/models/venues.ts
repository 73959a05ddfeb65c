import { cents, clock, integer, labels, place, text } from '../account/values.js';
import { family } from './kind.js';

const few = { type: 'integer', values: [null, integer(1), integer(2)] } as const;

/** Nodes with no key, extra labels, a composite key, a converter, times of day, places and a lazy property. */
export const venues = family(
  { name: 'venues', favours: ['ask', 'editInPlace', 'upsertAll'] },
  {
    Venue: {
      keyless: true,
      fields: {
        marks: {
          type: 'labels',
          initial: labels(),
          values: [labels(), labels('Open'), labels('Sold'), labels('Open', 'Sold')],
        },
        at: {
          type: 'point',
          index: true,
          values: [null, place(13.4, 52.5), place(13.43, 52.51), place(13.9, 52.4), place(-0.13, 51.5)],
        },
        title: { type: 'string', values: [null, ...['arena', 'Arena', 'Barn', 'a_b%c'].map(text)] },
        story: { type: 'string', lazy: true, values: [null, text('old'), text('new')] },
      },
      relations: {
        nearby: { to: 'Venue', list: true, lazy: true },
        seats: { to: 'Seat', list: true, inverseOf: 'venue' },
      },
    },
    Seat: {
      guarded: true,
      hooks: true,
      together: ['row', 'number'],
      fields: {
        row: few,
        number: few,
        price: { type: 'money', values: [null, cents(150), cents(2000)] },
        opens: { type: 'localtime', values: [null, ...['09:05:30', '09:05:30.000000001', '23:59:59.125'].map(clock)] },
      },
      relations: { venue: { to: 'Venue' } },
    },
  },
);
