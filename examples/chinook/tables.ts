const address = { Address: 'text', City: 'text', State: 'text', Country: 'text', PostalCode: 'text' } as const;
const person = { FirstName: 'text', LastName: 'text', Phone: 'text', Fax: 'text', Email: 'text', ...address } as const;

/** The file's tables and columns. A column holds a plain value, or the id of a row (`?` if it may be null). */
export const COLUMNS = {
  Genre: { GenreId: 'id', Name: 'text' },
  MediaType: { MediaTypeId: 'id', Name: 'text' },
  Artist: { ArtistId: 'id', Name: 'text' },
  Album: { AlbumId: 'id', Title: 'text', ArtistId: 'Artist' },
  Track: {
    TrackId: 'id',
    Name: 'text',
    AlbumId: 'Album',
    MediaTypeId: 'MediaType',
    GenreId: 'Genre',
    Composer: 'text',
    Milliseconds: 'integer',
    Bytes: 'integer',
    UnitPrice: 'number',
  },
  Employee: { EmployeeId: 'id', Title: 'text', ReportsTo: 'Employee?', BirthDate: 'time', HireDate: 'time', ...person },
  Customer: { CustomerId: 'id', Company: 'text', SupportRepId: 'Employee?', ...person },
  Invoice: {
    InvoiceId: 'id',
    CustomerId: 'Customer',
    InvoiceDate: 'time',
    BillingAddress: 'text',
    BillingCity: 'text',
    BillingState: 'text',
    BillingCountry: 'text',
    BillingPostalCode: 'text',
    Total: 'number',
  },
  InvoiceLine: {
    InvoiceLineId: 'id',
    InvoiceId: 'Invoice',
    TrackId: 'Track',
    UnitPrice: 'number',
    Quantity: 'integer',
  },
  Playlist: { PlaylistId: 'id', Name: 'text' },
  PlaylistTrack: { PlaylistId: 'Playlist', TrackId: 'Track' },
} as const;

type Columns = typeof COLUMNS;
type Value<Kind> = Kind extends 'text' | 'time' ? string : Kind extends `${string}?` ? number | null : number;

/** The name of a table. */
export type Table = keyof Columns;

/** One row of a table. */
export type Row<T extends Table> = { [Column in keyof Columns[T]]: Value<Columns[T][Column]> };

/** The whole file. */
export type Tables = { [T in Table]: Row<T>[] };

/** The file's times have no zone, and are taken as UTC. */
export const toDate = (time: string): Date => new Date(`${time}Z`);

/** The inverse of {@link toDate}. */
export const toTime = (date: Date): string => date.toISOString().slice(0, 19);

/** Puts rows in the order of their first column. Playlists' tracks keep their order, because the sort is stable. */
export function sorted(tables: Tables): Tables {
  const entries = Object.entries(COLUMNS).map(([table, columns]) => {
    const key = Object.keys(columns)[0]!;
    const rows = tables[table as Table] as Record<string, unknown>[];
    return [table, rows.toSorted((a, b) => Number(a[key]) - Number(b[key]))];
  });
  return Object.fromEntries(entries);
}
