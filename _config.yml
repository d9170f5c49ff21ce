title: Epidemics on Networks
author: The epilab authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", docs, epilab, tests, benchmarks, build, dist]
bibtex_bibfiles: [book/references.bib]

epilab:
  format: 3 # how epilab reads this folder; "upgrade" keeps it true
  solutions: all # on the site and in its downloads: all, none, or chapters such as 1-4,7

# Give the address of your public repository, and each chapter gets a launch button.
repository:
  url: ""
  branch: main
launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: https://mybinder.org
  jupyterhub_url: ""

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

execute:
  execute_notebooks: "off" # epilab.site runs them, several at once, and keeps their outputs
  stderr_output: warn

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - epilab.site
  config:
    language: en
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    exercise_style: solution_follow_exercise
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_merge_streams: true
