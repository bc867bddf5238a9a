solving_sources += files(
  'chart.c',
  'course.c',
  'html.c',
  'page.c',
)
