/* Preloaded on Linux, it answers the calls that only macOS has, and names each on standard error. */
#define _GNU_SOURCE
#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

typedef struct {
  unsigned flags;
  int mode;
  off_t offset, length, allocated;
} fstore_t;

int fcntl(int fd, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  char link[32];
  fstore_t *store = argument;
  switch (command) {
    case 42:
      dprintf(2, "F_PREALLOCATE %u %d %ld %ld\n", store->flags, store->mode, store->offset, store->length);
      return 0;
    case 48:
      dprintf(2, "F_NOCACHE %d\n", (int)(intptr_t)argument);
      return 0;
    case 49:
      dprintf(2, "F_LOG2PHYS\n");
      return 0;
    case 50:
      sprintf(link, "/proc/self/fd/%d", fd);
      return readlink(link, argument, 1023) < 0 ? -1 : 0;
    case 51:
      dprintf(2, "F_FULLFSYNC\n");
      errno = atoi(getenv("FULLFSYNC_ERRNO"));
      return errno ? -1 : 0;
    default:
      return syscall(SYS_fcntl, fd, command, argument);
  }
}

int fsync(int fd) {
  if (fd > 2) dprintf(2, "fsync\n");
  return syscall(SYS_fsync, fd);
}

void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset) {
  if (flags & 0x1000) flags ^= 0x1000 | MAP_ANONYMOUS;
  return (void *)syscall(SYS_mmap, address, size, protection, flags, fd, offset);
}

int msync(void *address, size_t size, int flags) {
  dprintf(2, "msync %zu %d\n", size, flags);
  return 0;
}

int renamex_np(const char *from, const char *to, unsigned flags) {
  dprintf(2, "renamex_np %u\n", flags);
  return renameat2(-100, from, -100, to, RENAME_NOREPLACE);
}

/* An access list stands for its number of entries, plus one. */
uintptr_t acl_get_file(const char *path, int type) { return getenv("HAS_ACL") ? 3 : (errno = ENOENT, 0); }

uintptr_t acl_init(int count) { return 1; }

int acl_free(uintptr_t list) { return 0; }

int acl_set_fd_np(int fd, uintptr_t list, int type) {
  dprintf(2, "acl_set_fd_np %d entries\n", (int)list - 1);
  return 0;
}

int shm_open(const char *name, int flags, mode_t mode) {
  return syscall(SYS_openat, -100, name, flags);
}

unsigned task_self_trap(void) { return 0x103; }

int mach_vm_read_overwrite(unsigned task, void *from, size_t size, void *to, size_t *copied) {
  struct iovec local = {to, size}, remote = {from, size};
  *copied = process_vm_readv(getpid(), &local, 1, &remote, 1, 0);
  return task == task_self_trap() && *copied == size ? 0 : 1;
}
