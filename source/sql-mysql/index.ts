export { type MysqlOptions, mysqlDriver } from "./driver.ts";
