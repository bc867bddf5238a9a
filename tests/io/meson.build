# Scratch files, for the tests of other folders too.
file_sources = files('files.c')
foreach name : ['model', 'text', 'output', 'benchmarks', 'problems', 'lp', 'mps', 'qplib', 'write', 'solution', 'generate', 'forms', 'csv', 'lists', 'locale']
  unit_tests += {'io-' + name: files('test_@0@.c'.format(name)) + file_sources}
endforeach
