import { messageOf, quote, systemCodeOf } from '../../shared/errors.ts';
import type { DataFolder } from '../../shared/local/data-folder.ts';
import { FolderInUseError } from '../../shared/local/folder-lock.ts';
import { CommandError } from '../command-error.ts';

const folderReasons: Readonly<Record<string, string>> = {
  EACCES: 'you may not write there',
  EPERM: 'you may not write there, or its file system lacks hard links or sockets',
  ENOTSUP: 'its file system lacks hard links or sockets',
  EROFS: 'its disk is read-only',
  ENOSPC: 'its disk is full',
  ENOTDIR: 'a file is in the way',
  EEXIST: 'a file is in the way',
};

export function folderFailure(folder: DataFolder, cause: unknown): CommandError {
  if (cause instanceof FolderInUseError) return new CommandError(cause.message, { cause });
  const reason = folderReasons[systemCodeOf(cause) ?? ''] ?? messageOf(cause);
  return new CommandError(`Cannot keep data in ${folder.root}: ${reason}. Choose another --data-dir.`, {
    cause,
  });
}

export function listenFailure(host: string, port: number, cause: unknown, flag = '--port'): CommandError {
  const noSuchHost = `${quote(host)} is not an address of this machine. Choose another --host.`;
  const messages: Readonly<Record<string, string>> = {
    EADDRINUSE: `Port ${port} is already in use. Stop what is using it, or choose another ${flag} (0 picks a free one).`,
    EACCES: `You may not listen on port ${port}. Choose a ${flag} above 1023.`,
    EADDRNOTAVAIL: noSuchHost,
    ENOTFOUND: noSuchHost,
  };
  const message =
    messages[systemCodeOf(cause) ?? ''] ?? `Cannot listen on port ${port}: ${messageOf(cause)}.`;
  return new CommandError(message, { cause });
}
