// What the calls of the C API have in common.
#pragma once

#include <string>

#include "denselp/denselp.h"
#include "denselp/error.hpp"

namespace denselp {

inline thread_local std::string last_error;

template <class Call>
int guarded(Call call) noexcept {
  last_error.clear();
  try {
    call();
    return DENSELP_OK;
  } catch (const InputError& error) {
    last_error = error.what();
    return DENSELP_BAD_INPUT;
  } catch (const std::exception& error) {
    last_error = error.what();
    return DENSELP_LACKS_RESOURCES;
  }
}

template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) throw InputError(std::string(name) + " is null");
  return *pointer;
}

}  // namespace denselp
