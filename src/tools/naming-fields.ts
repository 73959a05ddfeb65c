interface Named {
  readonly name: string;
}

const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** The first field that has one of these names, in any letter case. */
function firstNamed<T extends Named>(fields: readonly T[], ...names: string[]): T[] {
  return names.flatMap((name) => fields.filter((field) => plain(field.name) === name)).slice(0, 1);
}

const prefixed = (models: readonly Named[], endings: readonly string[]): string[] =>
  models.flatMap(({ name }) => endings.map((ending) => plain(name) + ending));

/** The fields that name an object of these models, as `title`, `productName` or `firstName` and `lastName` do. */
export function namingFields<T extends Named>(models: readonly Named[], fields: readonly T[]): T[] {
  const whole = firstNamed(fields, 'name', 'displayname', 'fullname', ...prefixed(models, ['name', 'title']));
  if (whole.length > 0) return whole;
  // Beside a person's names, a title is what they do.
  const person = [
    ...firstNamed(fields, 'firstname', 'givenname'),
    ...firstNamed(fields, 'lastname', 'familyname', 'surname'),
  ];
  return person.length > 0
    ? person
    : firstNamed(fields, 'title', 'label', 'companyname', 'username', 'filename', 'subject');
}

/** The field that numbers an object of these models, as `orderID` does, if there is one. */
export function numberingFields<T extends Named>(models: readonly Named[], fields: readonly T[]): T[] {
  return firstNamed(fields, ...prefixed(models, ['id', 'number', 'no', 'code']));
}
