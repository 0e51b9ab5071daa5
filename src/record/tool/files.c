// Says which file a descriptor is open on.
#include "tool.h"

#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_vkiscnums.h"

enum { NULL_DEVICE = 1 << 8 | 3, O_PATH = 010000000 };
static const UInt TMPFS = 0x01021994, RAMFS = 0x858458f6, HUGETLBFS = 0x958458f6;

static Bool is_in_memory(Int descriptor, ULong device) {
  static ULong latest_device;
  static Bool answer;
  struct vki_statfs system;
  if (device == latest_device) return answer;
  if (sr_isError(SYSTEM_CALL(__NR_fstatfs, descriptor, (UWord)&system))) return False;
  latest_device = device;
  return answer = (UInt)system.f_type == TMPFS || (UInt)system.f_type == RAMFS || (UInt)system.f_type == HUGETLBFS;
}

// It is good until the next call.
const HChar *link_to(Int descriptor) {
  static HChar link[32];
  VG_(sprintf)(link, "/proc/self/fd/%d", descriptor);
  return link;
}

// False unless it is a regular file. The path is good until the next call.
Bool describe_file(Int descriptor, File *file) {
  static HChar path[VKI_PATH_MAX];
  struct vg_stat status;
  if (VG_(fstat)(descriptor, &status) != 0 || !VKI_S_ISREG(status.mode)) return False;
  SSizeT length = VG_(readlink)(link_to(descriptor), path, sizeof path - 1);
  path[length > 0 ? length : 0] = 0;
  *file = (File){status.dev, status.ino, status.size, path, is_in_memory(descriptor, status.dev)};
  return True;
}

// A descriptor that only names a file, or -1. The kernel checks the address of the path.
Int find_path(Int folder, UWord path, UWord flags) {
  SysRes found = SYSTEM_CALL(__NR_openat, folder, path, O_PATH | flags);
  return sr_isError(found) ? -1 : (Int)sr_Res(found);
}

Bool describe_path(const HChar *path, File *file) {
  Int descriptor = find_path(VKI_AT_FDCWD, (UWord)path, 0);
  Bool is_file = describe_file(descriptor, file);
  VG_(close)(descriptor);
  return is_file;
}

Bool describe_pipe(Int descriptor, File *pipe) {
  struct vg_stat status;
  if (VG_(fstat)(descriptor, &status) != 0 || !VKI_S_ISFIFO(status.mode)) return False;
  *pipe = (File){.device = status.dev, .inode = status.ino};
  return True;
}

Bool is_null_device(Int descriptor) {
  struct vg_stat status;
  return VG_(fstat)(descriptor, &status) == 0 && VKI_S_ISCHR(status.mode) && status.rdev == NULL_DEVICE;
}
