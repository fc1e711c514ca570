# hartwave.html, the page that is the whole analyser. `tools/release page` builds it, and gathers its licences.txt.
find_program(NODE node REQUIRED)
set(script ${PROJECT_SOURCE_DIR}/cmake/analyser.js)
file(GLOB sources ../*.css ../*.html ../*.js *.css *.html *.js ${PROJECT_SOURCE_DIR}/captures/*)
add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/hartwave.html
  COMMAND ${NODE} ${script} ${PROJECT_BINARY_DIR}/hartwave.html ${PROJECT_VERSION}
    $<TARGET_FILE_DIR:hartwave_wasm> ${PROJECT_BINARY_DIR}/licences.txt
  DEPENDS hartwave_wasm ${script} ${sources} VERBATIM)
add_custom_target(hartwave_html ALL DEPENDS ${PROJECT_BINARY_DIR}/hartwave.html)
