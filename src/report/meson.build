solving_sources += files(
  'chart.c',
  'convexity.c',
  'course.c',
  'html.c',
  'page.c',
  'tips.c',
)
