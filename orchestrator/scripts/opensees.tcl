# The Tcl side of the bridge to OpenSeesPy. `python` answers with a return code and a result.

namespace eval ::modalpush {
    foreach name {source open file cd exec load} {rename ::$name ::modalpush::tcl_$name}

    # The innermost line of the user's own files.
    proc here {} {
        for {set level [expr {[info frame] - 1}]} {$level > 0} {incr level -1} {
            set frame [info frame $level]
            if {[dict exists $frame file] && [string first [info library] [dict get $frame file]] != 0} {
                return "[tcl_file tail [dict get $frame file]], line [dict get $frame line]"
            }
        }
    }

    proc ask {what args} {
        lassign [python $what [here] {*}$args] code result
        return -code $code $result
    }

    # A pattern's or a section's body runs in the caller's scope, since it may use that scope's variables.
    proc opensees {name args} {
        set kind [lindex $args 0]
        if {$name eq "load" && ![string is integer $kind]} {tailcall ::modalpush::tcl_load {*}$args}
        set last [lindex $args end]
        set bodied [expr {
            $name eq "pattern" ? $kind ne "UniformExcitation" && [llength $args] > ($kind eq "Plain" ? 3 : 2)
            : $name eq "section" && [string match -nocase *fiber* $kind] && [llength $args] > 2
        }]
        if {!$bodied || [string is double -strict $last] || [regexp {^-\w+$} $last]} {
            return [ask opensees $name {*}$args]
        }
        ask opensees $name {*}[lrange $args 0 end-1]
        uplevel 1 $last
        return
    }

    # Where the last error arose, from the trace that Tcl keeps. A procedure's lines count from its own start.
    proc failed_at {} {
        set pattern {\((file|procedure) "([^"]*)" line (\d+)\)}
        foreach {_ kind name line} [regexp -all -inline $pattern $::errorInfo] {
            if {$kind eq "file"} {return "[tcl_file tail $name], line $line"}
            if {[info exists ::modalpush::procedures($name)]} {
                lassign [split [string map {", line " \n} $::modalpush::procedures($name)] \n] name start
                return "$name, line [expr {$start + $line - 1}]"
            }
        }
    }

    proc note_procedure {command args} {set ::modalpush::procedures([lindex $command 1]) [here]}
}

proc source args {uplevel 1 [list ::modalpush::tcl_source {*}[lrange $args 0 end-1] [::modalpush::ask read [lindex $args end]]]}
proc cd {{folder .}} {::modalpush::tcl_cd [::modalpush::ask write $folder]}
proc exit args {::modalpush::ask exit}
proc quit args {::modalpush::ask exit}
proc exec args {::modalpush::ask program {*}$args; ::modalpush::tcl_exec {*}$args}

proc open {name {access r} args} {
    if {[string index $name 0] eq "|"} {
        ::modalpush::ask program $name
    } else {
        set name [::modalpush::ask [expr {$access in {r rb RDONLY} ? "read" : "write"}] $name]
    }
    ::modalpush::tcl_open $name $access {*}$args
}

proc file {action args} {
    if {$action in {mkdir delete rename copy link}} {
        set args [lmap word $args {expr {[string match -* $word] ? $word : [::modalpush::ask write $word]}}]
    }
    tailcall ::modalpush::tcl_file $action {*}$args
}

trace add execution proc enter ::modalpush::note_procedure
set argv {}
set argc 0
