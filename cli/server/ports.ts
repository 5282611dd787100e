import { withCors } from '../../functions/http/cors.ts';
import type { HttpHandler } from '../../functions/http/messages.ts';
import { anyOrigin } from '../../functions/http/origins.ts';
import { systemCodeOf } from '../../shared/errors.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { serverUrl } from './greeting.ts';
import { GrpcServer } from './grpc-server.ts';
import { HttpServer } from './http-server.ts';
import { refuseForeignCallers } from './loopback.ts';
import { listenFailure } from './start-failures.ts';

export interface PortSettings {
  readonly host: string;
  readonly port: number;
  /** Absent: no gRPC. A port that the user did not choose is done without when it is taken. */
  readonly grpc?: { readonly port: number; readonly isChosen: boolean };
  /** The origins whose pages may send telemetry. Absent: any if there is a key, and else none. */
  readonly corsOrigins?: readonly string[];
  /** With none, the server is open, and so keeps other machines and web pages away. */
  readonly key: string | undefined;
}

export interface Ports {
  readonly url: string;
  /** Undefined when gRPC is off, or its port was taken. */
  readonly grpcUrl: string | undefined;
  /** Stops accepting, and lets the requests under way finish. */
  close(): Promise<void>;
}

/** Serves one router over HTTP and gRPC. Throws a `CommandError`, with nothing left open, when it cannot. */
export async function openPorts(
  router: HttpHandler,
  settings: PortSettings,
  monitor: Monitor,
): Promise<Ports> {
  const { host, port, grpc, key, corsOrigins = key === undefined ? [] : [anyOrigin] } = settings;
  const forBrowsers = withCors(router, corsOrigins);
  const handler = key === undefined ? refuseForeignCallers(forBrowsers, corsOrigins) : forBrowsers;
  const httpServer = new HttpServer(handler, monitor);
  const grpcServer = new GrpcServer(handler, monitor, httpServer.budget);
  const close = async (): Promise<void> => {
    await Promise.all([httpServer.close(), grpcServer.close()]);
  };

  const httpPort = await httpServer.listen(host, port).catch((error: unknown) => {
    throw listenFailure(host, port, error);
  });
  const grpcPort =
    grpc &&
    (await grpcServer.listen(host, grpc.port).catch(async (error: unknown) => {
      if (!grpc.isChosen && systemCodeOf(error) === 'EADDRINUSE') return undefined;
      await close();
      throw listenFailure(host, grpc.port, error, '--grpc-port');
    }));
  return { url: serverUrl(host, httpPort), grpcUrl: grpcPort ? serverUrl(host, grpcPort) : undefined, close };
}
