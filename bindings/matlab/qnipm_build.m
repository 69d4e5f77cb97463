function qnipm_build(include_dir, lib_dir, varargin)
    % QNIPM_BUILD  Compiles the gateway against an installed qnipm.
    %   QNIPM_BUILD(INCLUDE_DIR, LIB_DIR) takes the folders include and lib of the installation.
    %   Further arguments go to mex.
    folder = fullfile(fileparts(mfilename('fullpath')), 'private');
    include_dir = absolute(include_dir, 'qnipm.h');
    lib_dir = absolute(lib_dir, '*qnipm*');
    % The first source gives the gateway its name.
    sources = fullfile(folder, {'qnipm_mex.c', 'arguments.c', 'problem.c', 'solver.c', 'stepper.c', 'tasks.c', ...
                                'worker.c'});
    flags = [{['-I' include_dir], ['-L' lib_dir], '-lqnipm'}, varargin];
    is_octave = exist('OCTAVE_VERSION', 'builtin');
    if ispc()
        % Windows has no run path, but looks beside the gateway.
        copyfile(fullfile(lib_dir, '..', 'bin', 'qnipm.dll'), folder);
    elseif is_octave
        flags = [flags, {'-lpthread', ['-Wl,-rpath,' lib_dir]}];
    else
        flags = [flags, {'-lpthread', ['LDFLAGS=$LDFLAGS -Wl,-rpath,"' lib_dir '"']}];
    end
    if is_octave
        % Octave quotes every path for the shell but that of the output.
        built = [tempname() '.' mexext()];
        mex(sources{:}, flags{:}, '-o', built);
        movefile(built, fullfile(folder, ['qnipm_mex.' mexext()]));
    else
        mex(sources{:}, flags{:}, '-largeArrayDims', '-outdir', folder);
    end
end

function folder = absolute(folder, pattern)
    % A relative run path would depend on the current folder.
    found = dir(fullfile(char(folder), pattern));
    if isempty(found)
        error('qnipm:io', 'there is no %s in %s', pattern, char(folder));
    end
    folder = found(1).folder;
end
