import { region, type Stack } from './stack.ts';
import { TrinoQuery } from './trino-client.ts';

/** A Delta catalog for each role, so that Trino reaches Glue and S3 as the caller, as Athena does. */
export class TrinoCatalogs {
  readonly #names = new Map<string, Promise<string>>();

  constructor(
    readonly url: string,
    readonly stack: Stack,
  ) {}

  of(role: string): Promise<string> {
    const name =
      this.#names.get(role) ?? this.#create(role, `delta_${this.stack.account}_${this.#names.size}`);
    this.#names.set(role, name);
    return name;
  }

  async close(): Promise<void> {
    for (const name of this.#names.values()) await this.#execute(`DROP CATALOG ${await name}`);
  }

  async #create(role: string, name: string): Promise<string> {
    const properties = {
      'hive.metastore': 'glue',
      'hive.metastore.glue.endpoint-url': this.stack.endpoint,
      'hive.metastore.glue.region': region,
      'hive.metastore.glue.aws-access-key': role,
      'hive.metastore.glue.aws-secret-key': 'testing',
      'fs.native-s3.enabled': 'true',
      's3.endpoint': this.stack.endpoint,
      's3.region': region,
      's3.path-style-access': 'true',
      's3.aws-access-key': role,
      's3.aws-secret-key': 'testing',
      // Every query reads the log afresh, so that a cache hides no fault in it.
      'delta.metadata.cache-ttl': '0s',
      'delta.metadata.live-files.cache-ttl': '0s',
      // The Vector API is very slow without the optimising compiler.
      'parquet.experimental.vectorized-decoding.enabled': 'false',
    };
    const list = Object.entries(properties).map(([key, value]) => `"${key}" = '${value}'`);
    await this.#execute(`CREATE CATALOG ${name} USING delta_lake WITH (${list.join(', ')})`);
    return name;
  }

  async #execute(sql: string): Promise<void> {
    const { failure } = await new TrinoQuery(this.url).run(sql);
    if (failure) throw new Error(`Trino refused ${sql}: ${failure.message}`);
  }
}
