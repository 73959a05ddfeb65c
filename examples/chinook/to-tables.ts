import type { Person, Shop } from './models.js';
import { sorted, type Tables, toTime } from './tables.js';

/** Turns objects back into the file's rows, to compare the two. */
export function toTables(shop: Shop): Tables {
  return sorted({
    Genre: shop.genres.map((genre) => ({ GenreId: genre.id, Name: genre.name })),
    MediaType: shop.mediaTypes.map((type) => ({ MediaTypeId: type.id, Name: type.name })),
    Artist: shop.artists.map((artist) => ({ ArtistId: artist.id, Name: artist.name })),
    Album: shop.albums.map((album) => ({ AlbumId: album.id, Title: album.title, ArtistId: album.artist.id })),
    Track: shop.tracks.map((track) => ({
      TrackId: track.id,
      Name: track.name,
      AlbumId: track.album.id,
      MediaTypeId: track.mediaType.id,
      GenreId: track.genre.id,
      Composer: track.composer,
      Milliseconds: track.milliseconds,
      Bytes: track.bytes,
      UnitPrice: track.unitPrice,
    })),
    Employee: shop.employees.map((employee) => ({
      EmployeeId: employee.id,
      Title: employee.title,
      ReportsTo: employee.reportsTo?.id ?? null,
      BirthDate: toTime(employee.birthDate),
      HireDate: toTime(employee.hireDate),
      ...personColumns(employee),
    })),
    Customer: shop.customers.map((customer) => ({
      CustomerId: customer.id,
      Company: customer.company,
      SupportRepId: customer.supportRep?.id ?? null,
      ...personColumns(customer),
    })),
    Invoice: shop.invoices.map(({ id, customer, date, billingAddress, total }) => ({
      InvoiceId: id,
      CustomerId: customer.id,
      InvoiceDate: toTime(date),
      BillingAddress: billingAddress.street,
      BillingCity: billingAddress.city,
      BillingState: billingAddress.state,
      BillingCountry: billingAddress.country,
      BillingPostalCode: billingAddress.postalCode,
      Total: total,
    })),
    InvoiceLine: shop.invoices.flatMap((invoice) =>
      invoice.lines.map((line) => ({
        InvoiceLineId: line.number,
        InvoiceId: invoice.id,
        TrackId: line.track.id,
        UnitPrice: line.unitPrice,
        Quantity: line.quantity,
      })),
    ),
    Playlist: shop.playlists.map((playlist) => ({ PlaylistId: playlist.id, Name: playlist.name })),
    PlaylistTrack: shop.playlists.flatMap(({ id, tracks }) =>
      tracks.map((track) => ({ PlaylistId: id, TrackId: track.id })),
    ),
  });
}

function personColumns({ firstName, lastName, phone, fax, email, address }: Person) {
  return {
    FirstName: firstName,
    LastName: lastName,
    Phone: phone,
    Fax: fax,
    Email: email,
    Address: address.street,
    City: address.city,
    State: address.state,
    Country: address.country,
    PostalCode: address.postalCode,
  };
}
