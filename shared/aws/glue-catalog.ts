import {
  CreateTableCommand,
  GetTableCommand,
  GlueClient,
  type Table,
  type TableInput,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import { type StreamRef, tableFolder } from '../streams/stream.ts';
import { foldedName } from '../streams/stream-names.ts';
import type { TableCatalog } from '../table/table-catalog.ts';
import { clientConfig } from './client-config.ts';
import { attempt, errorNameOf } from './service-errors.ts';

/** The Glue database through which Athena finds the tables of one bucket. */
export class GlueCatalog implements TableCatalog {
  private readonly client = new GlueClient(clientConfig());

  constructor(
    private readonly database: string,
    private readonly bucket: string,
  ) {}

  register(stream: StreamRef): Promise<void> {
    const name = foldedName(stream.name);
    const location = `s3://${this.bucket}/${tableFolder(stream)}`;
    const request = { DatabaseName: this.database, TableInput: deltaTableInput(name, location) };
    return attempt(`register the table ${name} in Glue`, async () => {
      let table = await this.find(name);
      if (!table) {
        try {
          await this.client.send(new CreateTableCommand(request));
          return;
        } catch (error) {
          if (errorNameOf(error) !== 'AlreadyExistsException') throw error;
          table = await this.find(name);
        }
      }
      const stored = table?.StorageDescriptor;
      if (stored?.Location === location && stored.SerdeInfo?.Parameters?.path === location) return;
      await this.client.send(new UpdateTableCommand({ ...request, SkipArchive: true }));
    });
  }

  private async find(name: string): Promise<Table | undefined> {
    try {
      return (await this.client.send(new GetTableCommand({ DatabaseName: this.database, Name: name }))).Table;
    } catch (error) {
      if (errorNameOf(error) === 'EntityNotFoundException') return undefined;
      throw error;
    }
  }
}

/**
 * The form that Athena's guide gives under "Synchronize Delta Lake metadata". The one column is a
 * placeholder: Athena then takes the schema from the log, and Glue never has a stale copy of it.
 */
function deltaTableInput(name: string, location: string): TableInput {
  return {
    Name: name,
    TableType: 'EXTERNAL_TABLE',
    Parameters: { EXTERNAL: 'TRUE', 'spark.sql.sources.provider': 'delta' },
    PartitionKeys: [],
    StorageDescriptor: {
      Location: location,
      Columns: [{ Name: 'col', Type: 'array<string>' }],
      SerdeInfo: { Parameters: { 'serialization.format': '1', path: location } },
    },
  };
}
