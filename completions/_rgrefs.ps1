
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

Register-ArgumentCompleter -Native -CommandName 'rgrefs' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    $commandElements = $commandAst.CommandElements
    $command = @(
        'rgrefs'
        for ($i = 1; $i -lt $commandElements.Count; $i++) {
            $element = $commandElements[$i]
            if ($element -isnot [StringConstantExpressionAst] -or
                $element.StringConstantType -ne [StringConstantType]::BareWord -or
                $element.Value.StartsWith('-') -or
                $element.Value -eq $wordToComplete) {
                break
        }
        $element.Value
    }) -join ';'

    $completions = @(switch ($command) {
        'rgrefs' {
            [CompletionResult]::new('-e', '-e', [CompletionResultType]::ParameterName, 'Search for PATTERNS, one a line; each numbers its own groups')
            [CompletionResult]::new('--regexp', '--regexp', [CompletionResultType]::ParameterName, 'Search for PATTERNS, one a line; each numbers its own groups')
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'Take patterns from FILE, one a line')
            [CompletionResult]::new('--file', '--file', [CompletionResultType]::ParameterName, 'Take patterns from FILE, one a line')
            [CompletionResult]::new('-m', '-m', [CompletionResultType]::ParameterName, 'Leave each file after NUM selected lines')
            [CompletionResult]::new('--max-count', '--max-count', [CompletionResultType]::ParameterName, 'Leave each file after NUM selected lines')
            [CompletionResult]::new('--replace', '--replace', [CompletionResultType]::ParameterName, 'Print each match as TEMPLATE, with $0, $1, ${name} and $$ filled in')
            [CompletionResult]::new('-M', '-M ', [CompletionResultType]::ParameterName, 'Of a longer line, print only about NUM columns around the match')
            [CompletionResult]::new('--max-columns', '--max-columns', [CompletionResultType]::ParameterName, 'Of a longer line, print only about NUM columns around the match')
            [CompletionResult]::new('--color', '--color', [CompletionResultType]::ParameterName, 'Colour matches, names and numbers as GREP_COLORS says')
            [CompletionResult]::new('--label', '--label', [CompletionResultType]::ParameterName, 'Call standard input LABEL')
            [CompletionResult]::new('-A', '-A ', [CompletionResultType]::ParameterName, 'Print NUM lines after each selected line')
            [CompletionResult]::new('--after-context', '--after-context', [CompletionResultType]::ParameterName, 'Print NUM lines after each selected line')
            [CompletionResult]::new('-B', '-B ', [CompletionResultType]::ParameterName, 'Print NUM lines before each selected line')
            [CompletionResult]::new('--before-context', '--before-context', [CompletionResultType]::ParameterName, 'Print NUM lines before each selected line')
            [CompletionResult]::new('-C', '-C ', [CompletionResultType]::ParameterName, 'Print NUM lines on both sides; -NUM does the same')
            [CompletionResult]::new('--context', '--context', [CompletionResultType]::ParameterName, 'Print NUM lines on both sides; -NUM does the same')
            [CompletionResult]::new('--group-separator', '--group-separator', [CompletionResultType]::ParameterName, 'Print TEXT between groups of lines, in place of --')
            [CompletionResult]::new('-d', '-d', [CompletionResultType]::ParameterName, 'What to do with a directory')
            [CompletionResult]::new('--directories', '--directories', [CompletionResultType]::ParameterName, 'What to do with a directory')
            [CompletionResult]::new('-D', '-D ', [CompletionResultType]::ParameterName, 'What to do with a device, FIFO or socket')
            [CompletionResult]::new('--devices', '--devices', [CompletionResultType]::ParameterName, 'What to do with a device, FIFO or socket')
            [CompletionResult]::new('--include', '--include', [CompletionResultType]::ParameterName, 'Search only files whose name matches GLOB')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'Skip files whose name matches GLOB')
            [CompletionResult]::new('--exclude-from', '--exclude-from', [CompletionResultType]::ParameterName, 'Skip files whose name matches a line of FILE')
            [CompletionResult]::new('--exclude-dir', '--exclude-dir', [CompletionResultType]::ParameterName, 'Skip directories whose name matches GLOB')
            [CompletionResult]::new('-g', '-g', [CompletionResultType]::ParameterName, 'In directories, search only paths that match GLOB, or skip those that match !GLOB')
            [CompletionResult]::new('--glob', '--glob', [CompletionResultType]::ParameterName, 'In directories, search only paths that match GLOB, or skip those that match !GLOB')
            [CompletionResult]::new('-t', '-t', [CompletionResultType]::ParameterName, 'In directories, search only files of a TYPE that ripgrep knows, such as rust or py')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'In directories, search only files of a TYPE that ripgrep knows, such as rust or py')
            [CompletionResult]::new('--record-separator', '--record-separator', [CompletionResultType]::ParameterName, 'Search records that end with TEXT, in which \n \r \t \0 \\ are understood')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'Decode input from a WHATWG encoding, such as shift_jis or utf-16le')
            [CompletionResult]::new('--binary-files', '--binary-files', [CompletionResultType]::ParameterName, 'How to treat a file that holds a NUL byte')
            [CompletionResult]::new('--guarantee', '--guarantee', [CompletionResultType]::ParameterName, 'Refuse a pattern whose bound is worse than quadratic, or than BOUND')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Report a line as undecided once it has taken SECONDS')
            [CompletionResult]::new('--max-memory', '--max-memory', [CompletionResultType]::ParameterName, 'Report a line as undecided if it needs more than SIZE; the default is 1G')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Use at most NUM threads; the default, 0, is one for each core')
            [CompletionResult]::new('--threads', '--threads', [CompletionResultType]::ParameterName, 'Use at most NUM threads; the default, 0, is one for each core')
            [CompletionResult]::new('--engine', '--engine', [CompletionResultType]::ParameterName, 'Force one engine, with no filter in front of it')
            [CompletionResult]::new('--generate', '--generate', [CompletionResultType]::ParameterName, 'Print the man page, or a shell''s completions')
            [CompletionResult]::new('-G', '-G ', [CompletionResultType]::ParameterName, 'Use GNU''s basic syntax, as grep does; a later -E, -F or -P overrides it')
            [CompletionResult]::new('--basic-regexp', '--basic-regexp', [CompletionResultType]::ParameterName, 'Use GNU''s basic syntax, as grep does; a later -E, -F or -P overrides it')
            [CompletionResult]::new('-E', '-E ', [CompletionResultType]::ParameterName, 'Use GNU''s extended syntax')
            [CompletionResult]::new('--extended-regexp', '--extended-regexp', [CompletionResultType]::ParameterName, 'Use GNU''s extended syntax')
            [CompletionResult]::new('-F', '-F ', [CompletionResultType]::ParameterName, 'Take patterns as plain strings')
            [CompletionResult]::new('--fixed-strings', '--fixed-strings', [CompletionResultType]::ParameterName, 'Take patterns as plain strings')
            [CompletionResult]::new('-P', '-P ', [CompletionResultType]::ParameterName, 'Use PCRE2''s syntax, and Perl''s order of matches')
            [CompletionResult]::new('--perl-regexp', '--perl-regexp', [CompletionResultType]::ParameterName, 'Use PCRE2''s syntax, and Perl''s order of matches')
            [CompletionResult]::new('-i', '-i', [CompletionResultType]::ParameterName, 'Ignore case, in references too')
            [CompletionResult]::new('--ignore-case', '--ignore-case', [CompletionResultType]::ParameterName, 'Ignore case, in references too')
            [CompletionResult]::new('--no-ignore-case', '--no-ignore-case', [CompletionResultType]::ParameterName, 'Cancel an earlier -i or -S')
            [CompletionResult]::new('-S', '-S ', [CompletionResultType]::ParameterName, 'Ignore case unless the pattern has a capital letter')
            [CompletionResult]::new('--smart-case', '--smart-case', [CompletionResultType]::ParameterName, 'Ignore case unless the pattern has a capital letter')
            [CompletionResult]::new('-w', '-w', [CompletionResultType]::ParameterName, 'Match only whole words')
            [CompletionResult]::new('--word-regexp', '--word-regexp', [CompletionResultType]::ParameterName, 'Match only whole words')
            [CompletionResult]::new('-x', '-x', [CompletionResultType]::ParameterName, 'Match only whole lines')
            [CompletionResult]::new('--line-regexp', '--line-regexp', [CompletionResultType]::ParameterName, 'Match only whole lines')
            [CompletionResult]::new('-v', '-v', [CompletionResultType]::ParameterName, 'Select the lines that do not match')
            [CompletionResult]::new('--invert-match', '--invert-match', [CompletionResultType]::ParameterName, 'Select the lines that do not match')
            [CompletionResult]::new('-c', '-c', [CompletionResultType]::ParameterName, 'Print only how many lines of each file are selected')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Print only how many lines of each file are selected')
            [CompletionResult]::new('-l', '-l', [CompletionResultType]::ParameterName, 'Print only the names of files with a selected line')
            [CompletionResult]::new('--files-with-matches', '--files-with-matches', [CompletionResultType]::ParameterName, 'Print only the names of files with a selected line')
            [CompletionResult]::new('-L', '-L ', [CompletionResultType]::ParameterName, 'Print only the names of files with no selected line')
            [CompletionResult]::new('--files-without-match', '--files-without-match', [CompletionResultType]::ParameterName, 'Print only the names of files with no selected line')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print nothing, and stop at the first selected line')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print nothing, and stop at the first selected line')
            [CompletionResult]::new('-s', '-s', [CompletionResultType]::ParameterName, 'Say nothing of files that cannot be read, and give no notes')
            [CompletionResult]::new('--no-messages', '--no-messages', [CompletionResultType]::ParameterName, 'Say nothing of files that cannot be read, and give no notes')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Print only the matches that are not empty, one a line')
            [CompletionResult]::new('--only-matching', '--only-matching', [CompletionResultType]::ParameterName, 'Print only the matches that are not empty, one a line')
            [CompletionResult]::new('--highlight-refs', '--highlight-refs', [CompletionResultType]::ParameterName, 'Give each referenced group and its copies a colour of their own')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print ripgrep''s JSON Lines messages, with the groups of each match')
            [CompletionResult]::new('--line-buffered', '--line-buffered', [CompletionResultType]::ParameterName, 'Write each line out by itself, at once')
            [CompletionResult]::new('-H', '-H ', [CompletionResultType]::ParameterName, 'Print the file''s name; the default with several files')
            [CompletionResult]::new('--with-filename', '--with-filename', [CompletionResultType]::ParameterName, 'Print the file''s name; the default with several files')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Do not print the file''s name')
            [CompletionResult]::new('--no-filename', '--no-filename', [CompletionResultType]::ParameterName, 'Do not print the file''s name')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Print the line''s number')
            [CompletionResult]::new('--line-number', '--line-number', [CompletionResultType]::ParameterName, 'Print the line''s number')
            [CompletionResult]::new('--column', '--column', [CompletionResultType]::ParameterName, 'Print the byte column of the first match, counting from 1')
            [CompletionResult]::new('-b', '-b', [CompletionResultType]::ParameterName, 'Print the byte offset of the line, or with -o of the match')
            [CompletionResult]::new('--byte-offset', '--byte-offset', [CompletionResultType]::ParameterName, 'Print the byte offset of the line, or with -o of the match')
            [CompletionResult]::new('-T', '-T ', [CompletionResultType]::ParameterName, 'Start the text at a tab stop')
            [CompletionResult]::new('--initial-tab', '--initial-tab', [CompletionResultType]::ParameterName, 'Start the text at a tab stop')
            [CompletionResult]::new('-Z', '-Z ', [CompletionResultType]::ParameterName, 'End a file''s name with a NUL byte')
            [CompletionResult]::new('--null', '--null', [CompletionResultType]::ParameterName, 'End a file''s name with a NUL byte')
            [CompletionResult]::new('--no-group-separator', '--no-group-separator', [CompletionResultType]::ParameterName, 'Print nothing between groups of lines')
            [CompletionResult]::new('-r', '-r', [CompletionResultType]::ParameterName, 'Search directories in name order; with no FILE, the current one')
            [CompletionResult]::new('--recursive', '--recursive', [CompletionResultType]::ParameterName, 'Search directories in name order; with no FILE, the current one')
            [CompletionResult]::new('-R', '-R ', [CompletionResultType]::ParameterName, 'Likewise, and follow every symbolic link')
            [CompletionResult]::new('--dereference-recursive', '--dereference-recursive', [CompletionResultType]::ParameterName, 'Likewise, and follow every symbolic link')
            [CompletionResult]::new('--gitignore', '--gitignore', [CompletionResultType]::ParameterName, 'In directories, skip hidden files and what ignore files name')
            [CompletionResult]::new('-z', '-z', [CompletionResultType]::ParameterName, 'Lines end with a NUL byte, and may hold newlines')
            [CompletionResult]::new('--null-data', '--null-data', [CompletionResultType]::ParameterName, 'Lines end with a NUL byte, and may hold newlines')
            [CompletionResult]::new('--paragraph', '--paragraph', [CompletionResultType]::ParameterName, 'Search paragraphs, which empty lines separate, in place of lines')
            [CompletionResult]::new('--no-unicode', '--no-unicode', [CompletionResultType]::ParameterName, 'Take each byte as a character, with ASCII classes')
            [CompletionResult]::new('-U', '-U ', [CompletionResultType]::ParameterName, 'Take byte-order marks and carriage returns as ordinary content')
            [CompletionResult]::new('--binary', '--binary', [CompletionResultType]::ParameterName, 'Take byte-order marks and carriage returns as ordinary content')
            [CompletionResult]::new('-a', '-a', [CompletionResultType]::ParameterName, 'Search a binary file as text')
            [CompletionResult]::new('--text', '--text', [CompletionResultType]::ParameterName, 'Search a binary file as text')
            [CompletionResult]::new('-I', '-I ', [CompletionResultType]::ParameterName, 'Take a binary file not to match')
            [CompletionResult]::new('--explain', '--explain', [CompletionResultType]::ParameterName, 'Search nothing; print the pattern''s time bound and how it is run')
            [CompletionResult]::new('--stats', '--stats', [CompletionResultType]::ParameterName, 'On standard error, say how much was searched and which stage settled it')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print this help')
            [CompletionResult]::new('-V', '-V ', [CompletionResultType]::ParameterName, 'Print the version')
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'Print the version')
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
