import { expect, test } from 'vitest';
import { fileTotals } from '../../examples/northwind/file-totals.js';
import { load } from '../../examples/northwind/load.js';
import { Order } from '../../examples/northwind/models.js';
import { storedTotals } from '../../examples/northwind/stored-totals.js';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';

const t = useDatabase([Order]);

// Invented rows in the form of the real files. The second supplier and the second order have a cell too many.
const folder = useFolder({
  'categories.csv': 'categoryID,categoryName,description,picture\n1,Tea,"Green, and black",0x01\n2,Jam,Sweet,0x02\n',
  'suppliers.csv': 'supplierID,companyName,address,fax\n1,Leaf & Co,1 Hill Road,NULL\n2,Berry Farm,Low Lane, 7,NULL\n',
  'customers.csv': 'customerID,companyName,address\nCAFEA,Café Ämmä,"Quay, 2"\n',
  'products.csv':
    'productID,productName,supplierID,categoryID,unitPrice,discontinued\n1,Sencha,1,1,4.50,0\n2,Plum jam,2,2,3.00,1\n',
  'orders.csv': `orderID,customerID,orderDate,shippedDate,freight,shipAddress
100,CAFEA,2001-02-03 00:00:00.000,NULL,1.25,Quay 2
101,CAFEA,2001-02-04 00:00:00.000,NULL,9.00,Quay, 2
`,
  'order-details.csv':
    'orderID,productID,unitPrice,quantity,discount\n100,1,4.50,2,0\n100,2,3.00,10,0.15\n101,1,4.00,1,0\n',
});

test('the files load with their relations and lines, bad rows are skipped, and the totals agree', async () => {
  expect((await load(folder.path())).map(({ skipped }) => skipped)).toEqual([[], [3], [], [], [3], []]);

  const totals = await storedTotals();
  expect(totals).toEqual(fileTotals(folder.path()));
  expect(totals).toMatchObject({ sales: 385_000, 'sales to no known customer': 40_000, freight: 12_500 });
  expect(
    await t.raw(`MATCH (o:Order)-[r:LINES]->(l)-->(p:Product)-->(s:Supplier)
      RETURN [o.orderID, o.shipAddress, l.quantity, p.productName, s.address] AS line ORDER BY o.orderID, r._position`),
  ).toEqual([
    { line: [100, 'Quay 2', 2, 'Sencha', '1 Hill Road'] },
    { line: [100, 'Quay 2', 10, 'Plum jam', null] },
    { line: [101, null, 1, 'Sencha', '1 Hill Road'] },
  ]);
  expect((await load(folder.path())).map(({ created, updated }) => created + updated)).toEqual([0, 0, 0, 0, 0, 0]);
});
