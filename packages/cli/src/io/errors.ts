import { InputError } from "@fcsmpc/expert";

const FILE_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder, not a file",
  ENOTDIR: "a part of that path is a file, not a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENAMETOOLONG: "the name is too long",
};

const DEVICE_FAULTS: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it is larger than a file may be here",
};

/** The same error with the file's name in front, if the system refused to write it. */
export function locateWrite(path: string, error: unknown): unknown {
  const { syscall, code = "", message } = error as NodeJS.ErrnoException;
  if (!syscall) return error;
  const cause = FILE_FAULTS[code] ?? DEVICE_FAULTS[code] ?? message;
  return new Error(`${path} could not be written: ${cause}`, { cause: error });
}

/** The same error with `place` in front, if the user's input caused it. */
export function locate(place: string, error: unknown): unknown {
  const cause =
    error instanceof InputError ? error.message : FILE_FAULTS[(error as { code?: string }).code ?? ""];
  return cause ? new InputError(`${place}: ${cause}`, { cause: error }) : error;
}

/** Runs `work`, and names `place` in any error that the user's input causes. */
export async function at<T>(place: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw locate(place, error);
  }
}
