// The driver's results, by the numbers of CUresult.
#pragma once
#include <string>

enum Status {
  Success = 0,
  InvalidValue = 1,
  OutOfMemory = 2,
  NoDevice = 100,
  InvalidContext = 201,
  InvalidPtx = 218,
  InvalidHandle = 400,
  NotFound = 500,
  LaunchTimeout = 702,
  AlreadyLocked = 712,
  NotLocked = 713,
  LaunchFailed = 719,
  NotSupported = 801,
  DriverMismatch = 803,
  UnknownError = 999,
};

inline const char* describe(int status) {
  switch (status) {
    case Success: return "no error";
    case InvalidValue: return "invalid argument";
    case OutOfMemory: return "out of memory";
    case NoDevice: return "no CUDA-capable device is detected";
    case InvalidContext: return "invalid device context";
    case InvalidPtx: return "a PTX JIT compilation failed";
    case InvalidHandle: return "invalid resource handle";
    case LaunchTimeout: return "the launch timed out and was terminated";
    case LaunchFailed: return "unspecified launch failure";
    case NotSupported: return "operation not supported";
    case DriverMismatch: return "system has unsupported display driver / cuda driver combination";
    default: return "unknown error";
  }
}

// Ends a call with a status. One with a `violation` is the caller's own fault, and goes into the ledger.
struct Failure {
  int status;
  std::string violation;
};

inline void require(bool condition, Status status, const char* violation) {
  if (!condition)
    throw Failure{status, violation};
}
