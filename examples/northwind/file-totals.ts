// Works the totals out from the files, without Holon.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';

type Row = Record<string, string>;

/** Figures by name. Money is in hundredths of a cent, so that no sum is rounded. */
export type Totals = Record<string, number>;

/** What one order line is worth. */
export const worth = (unitPrice: number, quantity: number, discount: number): number =>
  Math.round(unitPrice * 100) * quantity * Math.round(100 - discount * 100);

/** The rows that have as many cells as the header. */
function soundRows(folder: string, name: string): Row[] {
  const [header, ...rows] = parse(readFileSync(join(folder, `${name}.csv`)), { bom: true, relax_column_count: true });
  return rows
    .filter(({ length }) => length === header.length)
    .map((cells) => Object.fromEntries(header.map((key, at) => [key, cells[at]])));
}

/** The totals that the database must have, given that rows with too many cells are skipped. */
export function fileTotals(folder: string): Totals {
  const byKey = (name: string, key: string) => new Map(soundRows(folder, name).map((row) => [row[key], row]));
  const [categories, suppliers] = [byKey('categories', 'categoryID'), byKey('suppliers', 'supplierID')];
  const [customers, products] = [byKey('customers', 'customerID'), byKey('products', 'productID')];
  const [orders, lines] = [byKey('orders', 'orderID'), soundRows(folder, 'order-details')];
  const missing = (rows: Iterable<Row>, key: string, known: Map<string, Row>): number =>
    new Set([...rows].map((row) => row[key]).filter((each) => !known.has(each))).size;
  const [bareSuppliers, bareOrders] = [
    missing(products.values(), 'supplierID', suppliers),
    missing(lines, 'orderID', orders),
  ];

  const totals: Totals = {
    categories: categories.size,
    customers: customers.size,
    products: products.size,
    suppliers: suppliers.size + bareSuppliers,
    'suppliers with only a key': bareSuppliers,
    orders: orders.size + bareOrders,
    'orders with only a key and lines': bareOrders,
    'order lines': lines.length,
    freight: [...orders.values()].reduce((sum, { freight }) => sum + worth(Number(freight), 1, 0), 0),
  };
  for (const line of lines) {
    const [product, order] = [products.get(line.productID)!, orders.get(line.orderID)];
    const names = [
      'sales',
      `sales of ${categories.get(product.categoryID)!.categoryName}`,
      `sales from ${suppliers.get(product.supplierID)?.companyName ?? 'suppliers with only a key'}`,
      `sales to ${order ? customers.get(order.customerID)!.companyName : 'no known customer'}`,
      `sales in ${order?.orderDate.slice(0, 4) ?? 'no known year'}`,
    ];
    const amount = worth(Number(line.unitPrice), Number(line.quantity), Number(line.discount));
    for (const name of names) totals[name] = (totals[name] ?? 0) + amount;
  }
  return totals;
}
