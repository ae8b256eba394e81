complete -c rgrefs -s e -l regexp -d 'Search for PATTERNS, one a line; each numbers its own groups' -r -f
complete -c rgrefs -s f -l file -d 'Take patterns from FILE, one a line' -r -F
complete -c rgrefs -s m -l max-count -d 'Leave each file after NUM selected lines' -r -f
complete -c rgrefs -l replace -d 'Print each match as TEMPLATE, with $0, $1, ${name} and $$ filled in' -r -f
complete -c rgrefs -l format -d 'As --replace, with \\t, \\n and the fields of a group: ${1.upper}, .lower, .length, .name, .line, .last_line, .column, .start, .end, .copies, and .copy or ${1.copy.line} and so on for its first copy' -r -f
complete -c rgrefs -s M -l max-columns -d 'Of a longer line, print only about NUM columns around the match' -r -f
complete -c rgrefs -l color -d 'Colour matches, names and numbers as GREP_COLORS says' -f -a "auto\t''
always\t''
never\t''"
complete -c rgrefs -l label -d 'Call standard input LABEL' -r -f
complete -c rgrefs -s A -l after-context -d 'Print NUM lines after each selected line' -r -f
complete -c rgrefs -s B -l before-context -d 'Print NUM lines before each selected line' -r -f
complete -c rgrefs -s C -l context -d 'Print NUM lines on both sides; -NUM does the same' -r -f
complete -c rgrefs -l group-separator -d 'Print TEXT between groups of lines, in place of --' -r -f
complete -c rgrefs -s d -l directories -d 'What to do with a directory' -r -f -a "read\t''
recurse\t''
skip\t''"
complete -c rgrefs -s D -l devices -d 'What to do with a device, FIFO or socket' -r -f -a "read\t''
skip\t''"
complete -c rgrefs -l include -d 'Search only files whose name matches GLOB' -r -f
complete -c rgrefs -l exclude -d 'Skip files whose name matches GLOB' -r -f
complete -c rgrefs -l exclude-from -d 'Skip files whose name matches a line of FILE' -r -F
complete -c rgrefs -l exclude-dir -d 'Skip directories whose name matches GLOB' -r -f
complete -c rgrefs -s g -l glob -d 'In directories, search only paths that match GLOB, or skip those that match !GLOB' -r -f
complete -c rgrefs -s t -l type -d 'In directories, search only files of a TYPE that ripgrep knows, such as rust or py' -r -f
complete -c rgrefs -l record-separator -d 'Search records that end with TEXT, in which \\n \\r \\t \\0 \\\\ are understood' -r -f
complete -c rgrefs -l encoding -d 'Decode input from a WHATWG encoding, such as shift_jis or utf-16le' -r -f
complete -c rgrefs -l binary-files -d 'How to treat a file that holds a NUL byte' -r -f -a "binary\t''
text\t''
without-match\t''"
complete -c rgrefs -l guarantee -d 'Refuse a pattern whose bound is worse than quadratic, or than BOUND' -f -a "quadratic\t''
linear\t''"
complete -c rgrefs -l timeout -d 'Report a line as undecided once it has taken SECONDS' -r -f
complete -c rgrefs -l max-memory -d 'Report a line as undecided if it needs more than SIZE; the default is 1G' -r -f
complete -c rgrefs -s j -l threads -d 'Use at most NUM threads; the default, 0, is one for each core' -r -f
complete -c rgrefs -l engine -d 'Force one engine, with no filter in front of it' -r -f -a "auto\t''
interval\t''
general\t''"
complete -c rgrefs -l as -d 'As the first argument: be that program, as when started under its name' -r -f -a "grep\t''
egrep\t''
fgrep\t''
rg\t''"
complete -c rgrefs -l generate -d 'Print the man page, or a shell\'s completions' -r -f -a "man\t''
bash\t''
zsh\t''
fish\t''
powershell\t''"
complete -c rgrefs -s G -l basic-regexp -d 'Use GNU\'s basic syntax, as grep does; a later -E, -F or -P overrides it'
complete -c rgrefs -s E -l extended-regexp -d 'Use GNU\'s extended syntax'
complete -c rgrefs -s F -l fixed-strings -d 'Take patterns as plain strings'
complete -c rgrefs -s P -l perl-regexp -d 'Use PCRE2\'s syntax, and Perl\'s order of matches'
complete -c rgrefs -s i -l ignore-case -d 'Ignore case, in references too'
complete -c rgrefs -l no-ignore-case -d 'Cancel an earlier -i or -S'
complete -c rgrefs -s S -l smart-case -d 'Ignore case unless the pattern has a capital letter'
complete -c rgrefs -s w -l word-regexp -d 'Match only whole words'
complete -c rgrefs -s x -l line-regexp -d 'Match only whole lines'
complete -c rgrefs -s v -l invert-match -d 'Select the lines that do not match'
complete -c rgrefs -l multiline -d 'Search each input as one text, and select the lines that a match touches'
complete -c rgrefs -l multiline-dotall -d 'With --multiline, let . match a newline'
complete -c rgrefs -l across -d 'As --multiline, and let lookaround pass from one input to the next'
complete -c rgrefs -l ignore-indent -d 'Search lines without the blanks at their ends; with --multiline, skip empty ones too'
complete -c rgrefs -l overlapping -d 'Try every start, and report each match that ends later than all before it'
complete -c rgrefs -s c -l count -d 'Print only how many lines of each file are selected'
complete -c rgrefs -l count-matches -d 'Print only how many matches -o would print of each file'
complete -c rgrefs -s l -l files-with-matches -d 'Print only the names of files with a selected line'
complete -c rgrefs -s L -l files-without-match -d 'Print only the names of files with no selected line'
complete -c rgrefs -s q -l quiet -d 'Print nothing, and stop at the first selected line'
complete -c rgrefs -l check -d 'Exit with 1 if a line is selected and with 0 if none is, for a hook or a CI step'
complete -c rgrefs -s s -l no-messages -d 'Say nothing of files that cannot be read, and give no notes'
complete -c rgrefs -s o -l only-matching -d 'Print only the matches that are not empty, one a line'
complete -c rgrefs -l write -d 'Put the replacements into the files, each whole or not at all, and print NAME:COUNT'
complete -c rgrefs -l diff -d 'Print what --write would do as a unified diff, and change nothing, even with --write'
complete -c rgrefs -l highlight-refs -d 'Give each referenced group and its copies a colour of their own'
complete -c rgrefs -l copies -d 'After a match, print the line and the column at which each reference matched'
complete -c rgrefs -l json -d 'Print ripgrep\'s JSON Lines messages, with the groups of each match'
complete -c rgrefs -l line-buffered -d 'Write each line out by itself, at once'
complete -c rgrefs -s H -l with-filename -d 'Print the file\'s name; the default with several files'
complete -c rgrefs -s h -l no-filename -d 'Do not print the file\'s name'
complete -c rgrefs -s n -l line-number -d 'Print the line\'s number'
complete -c rgrefs -l column -d 'Print the byte column of the first match, counting from 1'
complete -c rgrefs -s b -l byte-offset -d 'Print the byte offset of the line, or with -o of the match'
complete -c rgrefs -s T -l initial-tab -d 'Start the text at a tab stop'
complete -c rgrefs -s Z -l null -d 'End a file\'s name with a NUL byte'
complete -c rgrefs -l passthru -d 'Print every line, selected or not; with --replace, a filter'
complete -c rgrefs -l no-group-separator -d 'Print nothing between groups of lines'
complete -c rgrefs -s r -l recursive -d 'Search directories in name order; with no FILE, the current one'
complete -c rgrefs -s R -l dereference-recursive -d 'Likewise, and follow every symbolic link'
complete -c rgrefs -l gitignore -d 'In directories, skip hidden files and what ignore files name'
complete -c rgrefs -s z -l null-data -d 'Lines end with a NUL byte, and may hold newlines'
complete -c rgrefs -l paragraph -d 'Search paragraphs, which empty lines separate, in place of lines'
complete -c rgrefs -l fasta -d 'Search the sequences of FASTA or FASTQ; with -o, print BED'
complete -c rgrefs -l decompress -d 'Search the text in gzip, zstd, xz and bzip2 data; also spelled --search-zip'
complete -c rgrefs -l no-unicode -d 'Take each byte as a character, with ASCII classes'
complete -c rgrefs -s U -l binary -d 'Take byte-order marks and carriage returns as ordinary content'
complete -c rgrefs -s a -l text -d 'Search a binary file as text'
complete -c rgrefs -s I -d 'Take a binary file not to match'
complete -c rgrefs -l explain -d 'Search nothing; print the pattern\'s time bound and how it is run'
complete -c rgrefs -l stats -d 'On standard error, say how much was searched and which stage settled it'
complete -c rgrefs -l help -d 'Print this help'
complete -c rgrefs -s V -l version -d 'Print the version'
