# The wheel's package: the Python files, and beside them the library and the programs.
site = import('python').find_installation(pure: false).get_install_dir()
package = site / 'quadbound'
install_data('_quadbound_programs.py', install_dir: site)
install_subdir('quadbound', install_dir: package, strip_directory: true,
               exclude_directories: '__pycache__')
shared_library('quadbound', kwargs: public_library, install_dir: package)
executable('quadbound', objects: solver.extract_all_objects(recursive: false),
           dependencies: commands, install: true, install_dir: package)
executable('quadbound-check', objects: checker.extract_all_objects(recursive: false),
           dependencies: checker_needs, install: true, install_dir: package)

# The second checker is a package of its own, so that it loads neither the library nor NumPy.
install_subdir('quadbound_verify', install_dir: site, exclude_directories: '__pycache__')
