/* Preloaded, it answers as file systems do that a test cannot mount. QUIRKS names the ways. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int has(const char *quirk) { return strstr(getenv("QUIRKS"), quirk) != NULL; }

static int fail(int code) { return errno = code, -1; }

static void copy(const char *from, const char *to, size_t most) {
  static char bytes[1 << 20];
  int in = open(from, O_RDONLY), out = open(to, O_WRONLY | O_CREAT | O_TRUNC, 0600);
  size_t size = (size_t)read(in, bytes, sizeof bytes);
  if (write(out, bytes, size < most ? size : most) < 0) abort();
  close(in), close(out);
}

/* Another program makes the file at the last moment. */
static void race(const char *path) {
  int fd = has("raced") ? open(path, O_WRONLY | O_CREAT | O_EXCL, 0600) : -1;
  if (fd >= 0 && (write(fd, "theirs", 6) < 0 || close(fd) < 0)) abort();
}

int rename(const char *from, const char *to) {
  race(to);
  if (has("deletes-target")) unlink(to);
  if (has("deletes-source")) unlink(from);
  if (has("copies-half")) copy(from, to, 100);
  if (has("copies-all")) copy(from, to, -1), unlink(from);
  if (has("copies-only")) copy(from, to, -1);
  if (has("renames")) REAL(rename)(from, to);
  return has("rename-fails") ? fail(EACCES) : REAL(rename)(from, to);
}

int renameat2(int from_at, const char *from, int to_at, const char *to, unsigned flags) {
  if (has("no-noreplace")) return fail(EINVAL);
  if (has("no-renameat2")) return fail(ENOSYS);
  int result = REAL(renameat2)(from_at, from, to_at, to, flags);
  return has("rename-fails") ? fail(EEXIST) : result;
}

int link(const char *from, const char *to) {
  race(to);
  if (has("no-links")) return fail(has("as-emlink") ? EMLINK : EPERM);
  int result = REAL(link)(from, to);
  if (has("killed-after-link")) _exit(137);
  return has("link-fails") ? fail(EIO) : result;
}

int fsync(int fd) {
  struct stat status;
  int is_folder = fstat(fd, &status) == 0 && S_ISDIR(status.st_mode);
  static int flushes;
  if (has("last-flush-loses") && !is_folder && ++flushes == 2) return ftruncate(fd, 0), fail(EIO);
  return is_folder && has("no-folder-flush") ? fail(EINVAL) : REAL(fsync)(fd);
}

/* A lock that bars every other descriptor of the file, as on CIFS. */
static int holder = -1;
static ino_t locked;

int flock(int fd, int operation) {
  struct stat status;
  if (has("no-locks")) return fail(EACCES);
  int result = REAL(flock)(fd, operation);
  if (has("mandatory-lock") && fstat(fd, &status) == 0) {
    holder = result < 0 ? INT_MAX : fd, locked = status.st_ino;
    if (result < 0) return fail(EACCES);
  }
  if (result < 0) return -1;
  return has("lock-fails") ? fail(EIO) : 0;
}

static int is_barred(int fd) {
  struct stat status;
  return holder >= 0 && fd != holder && fstat(fd, &status) == 0 && status.st_ino == locked;
}

ssize_t pread(int fd, void *into, size_t size, off_t offset) {
  return is_barred(fd) ? fail(EACCES) : REAL(pread)(fd, into, size, offset);
}

ssize_t pwrite(int fd, const void *from, size_t size, off_t offset) {
  return is_barred(fd) ? fail(EACCES) : REAL(pwrite)(fd, from, size, offset);
}
