import fc from 'fast-check';
import { expect, test } from 'vitest';
import { problemsOfDefinitions } from '../../../src/tools/generator/definitions/check.js';
import { arrange } from '../../../src/tools/studio/web/diagram/layout.js';
import {
  canonical,
  toDefinitions,
  toDraft,
  withKey,
  withModel,
  withoutModel,
} from '../../../src/tools/studio/web/models/draft.js';
import { child, defined, model, property } from '../../support/definitions.js';

const definitions = defined(
  model('User', [child('books', 'Book', { list: true, edge: 'Reading' })]),
  model('Book', [{ name: 'readers', kind: 'parent', target: 'User', field: 'books', list: true }]),
  model('Comic', [], { extends: 'Book' }),
  model('Reading', [], { kind: 'edge' }),
);
const draft = toDraft(definitions);
const [user, book] = draft.models;

test('a draft stands for the definitions that it was made from', () => {
  expect(canonical(toDefinitions(draft))).toBe(canonical(definitions));
});

test('references follow a rename, also one that passes through the name of another model', () => {
  let next = draft;
  for (const name of ['User', '', 'Volume']) next = withModel(next, { ...book, name });
  const { models } = toDefinitions(withModel(next, { ...user, fields: [{ ...user.fields[0], name: 'shelf' }] }));
  expect([models[0].fields[0], models[1].fields[0], models[2]]).toMatchObject([
    { target: 'Volume' },
    { target: 'User', field: 'shelf' },
    { extends: 'Volume' },
  ]);
});

test('deleting any model, or a mirrored field, leaves definitions that are valid', () => {
  for (const next of [
    ...draft.models.map(({ key }) => withoutModel(draft, key!)),
    withModel(draft, { ...user, fields: [] }),
  ]) {
    expect(problemsOfDefinitions(JSON.parse(JSON.stringify(toDefinitions(next))))).toEqual([]);
  }
});

const seating = defined(
  model(
    'Seat',
    [
      property('code', { naturalKey: true }),
      property('row'),
      property('number', { type: 'integer', convert: { from: '../numbers.js', import: 'roman' } }),
      property('note', { lazy: true }),
      property('marks', { list: true, labels: true, enum: ['Free'] }),
      child('beside', 'Seat', { list: true, direction: 'both', onRemove: 'restrict' }),
    ],
    {
      unique: [['row', 'number']],
      fulltext: { words: { fields: ['row', 'note'], analyzer: 'english' } },
      caption: 'row',
    },
  ),
  model('Box', [property('door')], { extends: 'Seat', index: [['door', 'row']], caption: ['door', 'row'] }),
  model('Hall', [child('seats', 'Seat', { list: true, ordered: false, unique: true, exclusive: true })], { id: false }),
);
const seats = toDraft(seating);
const [seat] = seats.models;
const asWritten = (next: typeof seats): typeof seating => JSON.parse(JSON.stringify(toDefinitions(next)));

test('keys, labels, converters, edge rules and composite indexes pass through an edit unchanged', () => {
  expect(problemsOfDefinitions(seating)).toEqual([]);
  expect(asWritten(withModel(seats, { ...seat }))).toEqual(seating);
});

test('indexes and captions follow the rename of a field, in subclasses too', () => {
  const fields = seat.fields.with(1, { ...seat.fields[1], name: 'tier' });
  expect(asWritten(withModel(seats, { ...seat, fields })).models.slice(0, 2)).toMatchObject([
    { unique: [['tier', 'number']], fulltext: { words: { fields: ['tier', 'note'] } }, caption: 'tier' },
    { index: [['door', 'tier']], caption: ['door', 'tier'] },
  ]);
});

test('a deleted field takes its composite constraint with it, rather than leave a stricter one', () => {
  const written = asWritten(withModel(seats, { ...seat, fields: seat.fields.toSpliced(1, 1) }));
  const [{ unique, caption, fulltext }, box] = written.models;
  expect([unique, caption, box.index]).toEqual([undefined, undefined, undefined]);
  expect([fulltext!.words.fields, box.caption]).toEqual([['note'], ['door']]);
  expect(problemsOfDefinitions(written)).toEqual([]);
});

test('a new key takes the place of the old one, and of the id option', () => {
  const written = asWritten(withModel(seats, withKey({ ...seat, id: 'uuid' }, seat.fields[3].key)));
  expect(written.models[0].fields.filter((field) => 'naturalKey' in field)).toMatchObject([{ name: 'note' }]);
  expect(problemsOfDefinitions(written)).toEqual([]);
});

test('any graph is laid out, with no two boxes overlapping', () => {
  const boxes = ['a', 'b', 'c', 'd', 'constructor'].map((id, at) => ({ id, width: 100, height: 40 + 30 * at }));
  const end = fc.constantFrom(...boxes.map(({ id }) => id));
  const line = fc.record({
    from: end,
    to: end,
    label: fc.constantFrom('', 'child'),
    kind: fc.constantFrom('shared', 'owned', 'extends'),
  });
  const laidOut = fc.property(fc.array(line, { maxLength: 25, size: 'max' }), (lines) => {
    const { corners, courses } = arrange(boxes, lines, 50);
    expect(courses.filter(({ path, centre }) => /NaN|undefined/.test(`${path} ${centre.x} ${centre.y}`))).toEqual([]);
    const placed = boxes.map((box) => ({ ...box, ...corners.get(box.id)! }));
    const overlapping = placed.filter((a) =>
      placed.some((b) => a !== b && Math.abs(a.x - b.x) < 100 && a.y <= b.y && b.y < a.y + a.height),
    );
    expect(overlapping).toEqual([]);
  });
  fc.assert(laidOut, { seed: 1, numRuns: 60 });
});
