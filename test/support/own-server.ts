// Names this worker's server to its tests, and to the programs that they spawn.
const { uri, username, password } = JSON.parse(process.env.HOLON_TEST_SERVERS!)[Number(process.env.VITEST_POOL_ID) - 1];
process.env.HOLON_TEST_NEO4J_URI = uri;
process.env.HOLON_TEST_NEO4J_USERNAME = username;
process.env.HOLON_TEST_NEO4J_PASSWORD = password;
