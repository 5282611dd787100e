import { Option } from 'commander';

/** OTLP/HTTP's own port, so that senders find the server with no settings. */
export const defaultPort = 4318;

/** For every command that calls a server. Pass its value to `ApiClient.fromOptions`. */
export function endpointOption(): Option {
  return new Option(
    '--endpoint <url>',
    'a local server, or the ApiUrl of a deployment; its key goes in LAKELET_KEY',
  )
    .env('LAKELET_ENDPOINT')
    .default(`http://localhost:${defaultPort}`);
}
