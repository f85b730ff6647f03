function test_iterfilt()
%TEST_ITERFILT Checks iterfilt.m. The environment variable ITERFILT must name the command.
t = (0:1999) / 500;
fast = sin(2 * pi * 40 * t);
slow = 2 * cos(2 * pi * 5 * t);
x = fast + slow + t;
near = @(found, expected, tolerance) assert(isequal(size(found), size(expected)) && max(abs(found(:) - expected(:))) < tolerance);

[IMF, info] = iterfilt(x.', 'Fs', 500);
near(IMF, [fast; slow; t], 0.01);
near([info.imfs.mean_period], [1 / 40, 1 / 5], 1e-3);
near(iterfilt(t), t, 1e-12);

both = iterfilt([fast; x].', 'joint', true, 'despike', false);
near(both{1}(2, :), 0 * t, 0.01);
near(both{2}(2, :), slow, 0.01);

ramp = iterfilt([1:2000; x]);
near(ramp{1}, 1:2000, 1e-9);

fif = struct('delta', 0.001, 'Xi', 2, 'alpha', 'ave', 'NIMFs', 2, 'ExtPoints', 3, 'MaxInner', 200, 'plots', 0);
[IMF, info] = iterfilt(x, fif);
near([size(IMF, 1), info.settings.nu, info.settings.stop_rules.relative], [3, 2, sqrt(0.001)], 1e-12);
season = sin(pi * (0:239) / 6) + 0.3 * cos(pi * (0:239) / 3);
near(iterfilt(exp(season + (0:239) / 100), 'seasons', 12, 'log', true), [season; (0:239) / 100], 1e-8);
[again, replayed] = iterfilt(x, fif, info.logM);
near([again(:); replayed.inStepN(:)], [IMF(:); info.inStepN(:)], 1e-12);
[partly, info] = iterfilt(x, fif, info.logM(1));
near([partly(:); info.logM(:)], [IMF(:); replayed.logM(:)], 1e-9);
[~, info] = iterfilt([x; fast], rmfield(fif, 'NIMFs'), 150);
assert(info.logM(1) == 150 && numel(info.logM) > 1 && all(diff(info.logM) > 0));
state = warning('error', 'iterfilt:dropped');
iterfilt(x, struct('IF', setfield(fif, 'NumSteps', 1), 'verbose', 0));
fails(@() iterfilt(x, setfield(fif, 'MonotoneMaskLength', false)), 'ignored: MonotoneMaskLength');
fails(@() iterfilt(x, struct('IF', fif, 'saveEnd', 1)), 'ignored: saveEnd');
warning(state);

sweep = cos(2 * pi * (20 * t + 10 * t .^ 2));
IMF = iterfilt(sweep + slow, 'rate', 500, 'guide', 10 + 10 * t, 'orders', 2);
near(IMF(1, :), sweep, 0.01);

[column, row] = meshgrid(1:50, 1:40);
IMF = iterfilt(cos(0.8 * column + 0.3 * row) + row, 'field', true);
near(IMF, cat(3, cos(0.8 * column + 0.3 * row), row), 0.02);

randn('state', 1);
noise = 0.2 * randn(2, 2000);
[IMF, ~, SE] = iterfilt(slow + noise(1, :), 'bands', [10 2], 'rate', 500);
near(size(SE), size(IMF), 0.5);
near(median(SE(2, :)), 0.2 * sqrt(8 / 250), 0.01);
[~, info] = iterfilt(slow + noise, 'bands', [10 2], 'rate', 500, 'errors', true, 'noise', [1; 0.5] .* noise);
near([median(info.errors{1}(1, :)), median(info.errors{2}(1, :))], [0.2, 0.1], 0.02);
fails(@() iterfilt(cos(column), 'field', true, 'errors', true), 'for signals');

gappy = x;
gappy(700) = NaN;
fails(@() iterfilt(gappy), 'sample 700');
near(sum(iterfilt(gappy, 'fill', 'predict')), x, 1e-3);
fails(@() iterfilt(x, 'max_imf'), 'pairs');
fails(@() iterfilt(1i * x), 'real');
fails(@() iterfilt(x, 'command', 'no-such-command'), 'cannot run');

if isunix
    odd = [tempname() ' it''s "$(echo x)" `echo y`; & é'];
    mkdir(odd);
    before = getenv('TMPDIR');
    setenv('TMPDIR', odd);
    symlink(getenv('ITERFILT'), [odd '/the command']);
    near(iterfilt(x, 'command', [odd '/the command'], 'plot', [odd '/rows.svg']), [fast; slow; t], 0.01);
    setenv('TMPDIR', before);
    assert(isequal(sort(readdir(odd)).', {'.', '..', 'rows.svg', 'the command'}));
    confirm_recursive_rmdir(false, 'local');
    rmdir(odd, 's');
end
if isunix && system('command -v tcsh >/dev/null') == 0
    % Octave always runs sh, so a function of the same name stands for MATLAB's.
    folder = tempname();
    mkdir(folder);
    source = fopen([folder '/system.m'], 'w');
    fprintf(source, '%s\n', 'function status = system(line)', 'setenv(''LINE'', line);', ...
        'status = builtin(''system'', ''tcsh -f -c "$LINE"'');', 'end');
    fclose(source);
    state = warning('off', 'Octave:shadowed-function');
    addpath(folder);
    IMF = iterfilt(x);
    rmpath(folder);
    warning(state);
    rmdir(folder, 's');
    near(IMF, [fast; slow; t], 0.01);
    assert(~isempty(getenv('LINE')));
end
spiked = x;
spiked(300) = 50;
state = warning('off', 'iterfilt:data');
near(iterfilt(spiked, 'despike', 1, 'joint', 0), iterfilt(spiked, 'despike', true), 1e-12);
near(iterfilt(spiked, 'despike', 0), iterfilt(spiked), 1e-12);
warning(state);
[~, even] = iterfilt(x);
kept = mod(1:numel(x), 17) > 0;
[IMF, info] = iterfilt(x(kept), 'time', find(kept) / 4);
near(IMF(1, :), fast(kept), 0.02);
near(info.imfs(1).mean_period, even.imfs(1).mean_period / 4, 0.01);
fails(@() iterfilt(x, 'time', 1:5), 'a number for each');
disp('iterfilt.m passed');
end

function fails(call, words)
try
    call();
catch failure
    assert(~isempty(strfind(failure.message, words)), '%s', failure.message);
    return
end
error('it should have failed with "%s"', words);
end
