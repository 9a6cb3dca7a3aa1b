/* Stands in for NFS over quota: writes succeed, and the call that LATE_CALL names fails on files whose paths hold LATE_PATH. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int call(const char *name, int descriptor) {
  char link[64], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  int fails = readlink(link, path, sizeof path - 1) > 0 && strstr(path, getenv("LATE_PATH"))
    && !strcmp(name, getenv("LATE_CALL")) && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
  int result = ((int (*)(int))dlsym(RTLD_NEXT, name))(descriptor);
  if (fails)
    errno = EDQUOT;
  return fails ? -1 : result;
}

int close(int descriptor) { return call("close", descriptor); }

int fsync(int descriptor) { return call("fsync", descriptor); }
