import { deepStrictEqual } from 'node:assert';
import { fileTotals, type Totals, worth } from './file-totals.js';
import { Category, Customer, Order, OrderLine, Product, Supplier } from './models.js';

/** The same totals as `fileTotals`, from the database and along its relations. */
export async function storedTotals(): Promise<Totals> {
  const orders = await Order.findAll();
  const totals: Totals = {
    categories: await Category.findCount(),
    customers: await Customer.findCount(),
    products: await Product.findCount(),
    suppliers: await Supplier.findCount(),
    'suppliers with only a key': await Supplier.findCount({ where: { companyName: null } }),
    orders: orders.length,
    'orders with only a key and lines': orders.filter(({ customer }) => customer === null).length,
    'order lines': await OrderLine.findCount(),
    freight: orders.reduce((sum, { freight }) => sum + worth(freight ?? 0, 1, 0), 0),
  };
  for (const { customer, orderDate, lines } of orders) {
    for (const { product, unitPrice, quantity, discount } of lines) {
      const names = [
        'sales',
        `sales of ${product.category.categoryName}`,
        `sales from ${product.supplier.companyName ?? 'suppliers with only a key'}`,
        `sales to ${customer?.companyName ?? 'no known customer'}`,
        `sales in ${orderDate?.slice(0, 4) ?? 'no known year'}`,
      ];
      for (const name of names) totals[name] = (totals[name] ?? 0) + worth(unitPrice, quantity, discount);
    }
  }
  return totals;
}

/** Throws unless the database agrees with the files, and prints the main totals. */
export async function checkTotals(folder: string): Promise<void> {
  const totals = await storedTotals();
  deepStrictEqual(totals, fileTotals(folder));
  for (const [name, total] of Object.entries(totals)) {
    if (/^sales (of|from|in|to(?! no known))/.test(name)) continue;
    console.log(`${name}: ${/^(sales|freight)/.test(name) ? (total / 10_000).toFixed(2) : total}`);
  }
  console.log(`All ${Object.keys(totals).length} totals agree with the files`);
}
