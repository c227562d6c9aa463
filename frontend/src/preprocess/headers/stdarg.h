#pragma once
typedef struct __va_list *va_list;
