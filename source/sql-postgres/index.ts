export { type PostgresOptions, postgresDriver } from "./driver.ts";
