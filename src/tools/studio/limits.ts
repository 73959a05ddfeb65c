/** The largest request: a call, or a file to import. */
export const BODY_MEGABYTES = { call: 10, import: 50 };

/** The most objects that are read for one purpose. Those of a form and of an export include children. */
export const MAX_OBJECTS = { form: 5000, parents: 500, members: 250_000, export: 250_000 };

/** How many edges of one type and direction a node of a graph shows: at first, and each time that more are asked for. */
export const EDGES_OF_A_TYPE = [10, 40, 100, 250];

/** The most edges in a path between two objects. */
export const PATH_LENGTH = 50;

/** How many levels of owned children a form shows. */
export const FORM_DEPTH = 12;

/** The sizes of a grid's page. */
export const PAGE_SIZES = [25, 50, 100, 200];

/** How long a query may run, in milliseconds. */
export const QUERY_TIMEOUT = 30_000;
