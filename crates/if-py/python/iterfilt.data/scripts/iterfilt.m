function [IMF, info, SE] = iterfilt(x, varargin)
%ITERFILT Split a signal into oscillating components (IMFs) and a trend, by Iterative Filtering.
%   IMF = ITERFILT(X) gives a row for each IMF, from fast to slow, and then the trend. The rows sum to X.
%   If X is a matrix, its longer axis is time, and IMF is a cell array with such rows for each channel.
%
%   [IMF, INFO] = ITERFILT(X, NAME, VALUE, ...) passes flags to the iterfilt command, and gives its report:
%       iterfilt(x, 'preset', 'adaptive', 'rate', 1000)
%       iterfilt(x, 'fill', 'predict', 'max_imfs', 3, 'despike', true)
%       iterfilt(x, 'time', t)                        % numbers, or in MATLAB a datetime or a duration
%       iterfilt(x, 'guide', speed, 'orders', [1 2 3])
%       iterfilt(picture, 'field', true)              % IMF(:, :, k) is component k
%   INFO.logM and INFO.inStepN are the first channel's masks and steps, as FIF counts them.
%
%   [IMF, INFO, SE] = ITERFILT(X, ...) also gives the standard error of each sample, shaped like IMF. With
%   'errors', true they are INFO.errors too. 'noise' takes a record of the noise alone, as an array or a file.
%
%   ITERFILT(X, OPTIONS) and ITERFILT(X, OPTIONS, M) take FIF's own struct and masks, and select the preset
%   fif, which gives its result. FIF's names (Xi, alpha, ExtPoints, NIMFs, MaxInner) also serve among the pairs. Only in the
%   struct is delta FIF's, which is the square of ours. When M runs out, masks are chosen until there are
%   NIMFs. FIF's other options have no counterpart, and get a warning unless they are off.
%
%   The command is the one named by 'command' or the environment variable ITERFILT, or else the one beside
%   this file, where pip puts both, or else the one on the PATH.

if nargin < 1 || ~(isnumeric(x) || islogical(x)) || ~isreal(x) || isempty(x)
    error('iterfilt:signal', 'x must be a real array that is not empty');
end
[names, values, later] = options(varargin);
if ~isempty(later)
    given = find(strcmp(names, 'masks'), 1, 'last');
    values{given} = continued(x, names, values, values{given}(:).', later);
end
isNamed = @(name) find(strcmp(names, name), 1, 'last');
command = getenv('ITERFILT');
if ~isempty(isNamed('command'))
    command = char(values{isNamed('command')});
elseif isempty(command)
    command = installed();
end

x = full(double(x));
if ~isempty(isNamed('field')) && values{isNamed('field')}
    data = struct('x', x);
    columns = {'--column=x'};
elseif ~ismatrix(x)
    error('iterfilt:signal', 'x has %d axes; for a volume, add ''field'', true', ndims(x));
else
    data = channels(x);
    columns = {'--time=none', ['--column=' strjoin(fieldnames(data).', ',')]};
    if ~isempty(isNamed('time')) && ~isequal(values{isNamed('time')}, 'none')
        [data.time, unit] = numbered(values{isNamed('time')}, numel(data.x1));
        columns = [{'--time=time'}, columns(2), unit];
    end
end

folder = tempname();
mkdir(folder);
tidy = onCleanup(@() remove(folder));
file = @(name) [folder filesep name];
save(file('in.mat'), '-struct', 'data', '-v6');
words = [{command, 'decompose', file('in.mat'), '-o', file('out.mat'), '--report', file('report.json')}, columns];
hasErrors = nargout > 2 || ~isempty(isNamed('errors')) && isequal(values{isNamed('errors')}, true);
if hasErrors
    words{end + 1} = flag('errors', file('errors.mat'));
end
for k = 1:numel(names)
    value = values{k};
    if any(strcmp(names{k}, {'command', 'time'})) || strcmp(names{k}, 'errors') && hasErrors ...
            || k ~= isNamed(names{k}) || isequal(value, false) && islogical(value)
        continue
    elseif strcmp(names{k}, 'guide') && isnumeric(value)
        guide = double(value(:));
        save(file('guide.mat'), 'guide', '-v6');
        value = file('guide.mat');
    elseif strcmp(names{k}, 'noise') && isnumeric(value)
        noise = channels(value);
        value = file('noise.mat');
        save(value, '-struct', 'noise', '-v6');
    end
    words{end + 1} = flag(names{k}, value); %#ok<AGROW>
end

status = execute(words, file('summary.txt'), file('messages.txt'));
messages = strtrim(fileread(file('messages.txt')));
if any(status == [126, 127, 9009])
    error('iterfilt:command', 'cannot run "%s"; install it, and name it by ''command'' or ITERFILT', command);
elseif status ~= 0
    error('iterfilt:refused', '%s', regexprep(messages, '(^|\n)error: ', '$1'));
elseif ~isempty(messages)
    warning('iterfilt:data', '%s', regexprep(messages, '(^|\n)warning: ', '$1'));
end

IMF = loaded(file('out.mat'), 'IMF');
if hasErrors
    SE = loaded(file('errors.mat'), 'errors');
end
if nargout > 1
    info = jsondecode(fileread(file('report.json')));
    info.summary = fileread(file('summary.txt'));
    if hasErrors
        info.errors = SE;
    end
    imfs = info.imfs;
    if ~iscell(imfs)
        imfs = num2cell(imfs);
    end
    info.logM = cellfun(@(imf) imf.mask_length - 0.5 * ~isequal(info.settings.shape, 'fif'), imfs(:).');
    info.inStepN = cellfun(@(imf) imf.steps, imfs(:).');
end
end

function masks = continued(x, names, values, masks, later)
% The given masks, and those that FIF's rule then chooses for what they leave.
pairs = @(kept) reshape([names(kept); values(kept)], 1, []);
isShared = ismember(names, {'command', 'preset', 'field', 'spacing', 'boundary', 'shape', 'delta', 'max-steps', 'min-extrema'});
isRepair = ismember(names, {'fill', 'missing', 'despike', 'jumps', 'time'});
state = warning('off', 'iterfilt:data');
restore = onCleanup(@() warning(state));
first = pairs(isShared | isRepair);
shared = pairs(isShared);
while numel(masks) < later.count
    rows = iterfilt(x, first{:}, 'masks', masks);
    if iscell(rows)
        rest = cell2mat(cellfun(@(own) own(end, :), rows(:), 'UniformOutput', false));
    elseif numel(rows) > numel(x) && ndims(rows) > 2
        rest = reshape(rows(end - numel(x) + 1:end), size(x));
    else
        rest = rows(end, :);
    end
    [~, info] = iterfilt(rest, shared{:}, later.pairs{:}, 'joint', iscell(rows), 'max-imfs', min(later.count - numel(masks), 1000));
    more = info.logM;
    if isempty(more) || more(1) > masks(end)
        masks = [masks, more]; %#ok<AGROW>
        return
    end
    masks(end + 1) = ceil(masks(end) * 1.1); %#ok<AGROW>
end
end

function warnOfDropped(fif, known)
% What is off, or asks for what we do anyway, needs no word.
usual = struct('MonotoneMaskLength', true, 'NumSteps', 1, 'maxTime', Inf, 'extensionType', 'p');
dropped = {};
for name = setdiff(fieldnames(fif).', known)
    value = fif.(name{1});
    if isfield(usual, name{1}) && ~isequal(value, usual.(name{1})) ...
            || ~isfield(usual, name{1}) && ~isempty(value) && ~isequal(value, 0)
        dropped = [dropped, name]; %#ok<AGROW>
    end
end
if ~isempty(dropped)
    warning('iterfilt:dropped', 'these options of FIF have no counterpart, and are ignored: %s', strjoin(dropped, ', '));
end
end

function data = channels(x)
% The fields x1, x2, ..., each a row along the longer axis.
if size(x, 1) > size(x, 2)
    x = x.';
end
labels = arrayfun(@(k) sprintf('x%d', k), 1:size(x, 1), 'UniformOutput', false);
data = cell2struct(num2cell(full(double(x)), 2), labels, 1);
end

function [t, unit] = numbered(t, count)
% A row of numbers, and the flag for their unit if they have one.
unit = {};
if isa(t, 'datetime') || isa(t, 'duration')
    [t, unit] = deal(seconds(t - t(1)), {'--time-unit=s'});
end
if ~isnumeric(t) || numel(t) ~= count
    error('iterfilt:options', 'time must have a number for each of the %d samples', count);
end
t = double(t(:).');
end

function rows = loaded(file, name)
% Of one channel, or a cell array with those of each.
stored = load(file);
if isfield(stored, name)
    rows = stored.(name);
else
    count = sum(strncmp(fieldnames(stored), name, numel(name)));
    rows = arrayfun(@(k) stored.(sprintf('%s%d', name, k)), 1:count, 'UniformOutput', false);
end
end

function [names, values, later] = options(given)
% In the command's names. Beside FIF's masks, LATER says how to choose more, and up to what count.
later = [];
if ~isempty(given) && isstruct(given{1})
    fif = given{1};
    if isfield(fif, 'IF')
        warnOfDropped(fif, {'IF'});
        fif = fif.IF;
    end
    pairs = {'preset', 'fif'};
    known = {'Xi', 'alpha', 'NIMFs', 'ExtPoints', 'MaxInner'};
    warnOfDropped(fif, [known, {'delta'}]);
    given(1) = [];
    if ~isempty(given) && isnumeric(given{1})
        if ~isempty(given{1})
            pairs = [pairs, {'masks', given{1}}];
            later = struct('count', Inf, 'pairs', {{}});
            if isfield(fif, 'NIMFs')
                later.count = fif.NIMFs;
            end
            for name = known(isfield(fif, known(1:2)))
                later.pairs = [later.pairs, name, {fif.(name{1})}];
            end
            known(1:3) = [];
        end
        given(1) = [];
    end
    for name = known(isfield(fif, known))
        pairs = [pairs, name, {fif.(name{1})}]; %#ok<AGROW>
    end
    if isfield(fif, 'delta')
        pairs = [pairs, {'delta', sqrt(fif.delta)}];
    end
    given = [pairs, given];
end
names = given(1:2:end);
values = given(2:2:end);
if numel(names) ~= numel(values) || ~all(cellfun(@(name) ischar(name) || isstring(name), names))
    error('iterfilt:options', 'options must come as pairs of a name and a value');
end
names = cellfun(@(name) strrep(lower(char(name)), '_', '-'), names, 'UniformOutput', false);
theirs = {'xi', 'alpha', 'extpoints', 'nimfs', 'maxinner', 'fs'};
ours = {'nu', 'mask-rule', 'min-extrema', 'max-imfs', 'max-steps', 'rate'};
for k = find(strcmp(names, 'alpha'))
    if isnumeric(values{k})
        values{k} = sprintf('fif=%.17g', values{k});
    else
        values{k} = regexprep(char(values{k}), {'^ave$', '^Almost_min$', '^Median$'}, ...
            {'fif', 'fif=almost-min', 'fif=50'}, 'ignorecase');
    end
end
[isTheirs, place] = ismember(names, theirs);
names(isTheirs) = ours(place(isTheirs));
switches = {'despike', 'errors', 'field', 'force', 'joint', 'jumps', 'log', 'orthogonality', 'resample', 'waveforms'};
for k = find(ismember(names, switches))
    if isnumeric(values{k}) && (isequal(values{k}, 0) || isequal(values{k}, 1))
        values{k} = logical(values{k});
    end
end
end

function word = flag(name, value)
if islogical(value)
    word = ['--' name];
elseif isnumeric(value)
    word = ['--' name '=' regexprep(sprintf('%.17g,', value), ',$', '')];
else
    word = ['--' name '=' strjoin(cellstr(value), ',')];
end
end

function command = installed()
command = [fileparts(mfilename('fullpath')) filesep 'iterfilt' repmat('.exe', 1, ispc)];
[isThere, about] = fileattrib(command);
if ~isThere || about.directory
    command = 'iterfilt';
end
end

function status = execute(words, output, messages)
% The shell sees only the names of variables, so no path or value can mean anything to it.
words = [words, {output, messages}];
names = arrayfun(@(k) sprintf('ITERFILT_WORD_%d', k), 1:numel(words), 'UniformOutput', false);
if ispc && any(cellfun(@(word) any(word == '"'), words))
    error('iterfilt:options', 'on Windows, no value may hold a double quote');
elseif ispc
    quoted = strcat('"%', names, '%"');
else
    quoted = strcat('"$', names, '"');
end
cellfun(@setenv, names, words);
forget = onCleanup(@() cellfun(@(name) setenv(name, ''), names));
line = [strjoin(quoted(1:end - 2), ' ') ' >' quoted{end - 1} ' 2>' quoted{end}];
if ~ispc
    % MATLAB runs the user's own shell, and tcsh has no 2>.
    line = ['/bin/sh -c ''' line ''''];
end
status = system(line);
end

function remove(folder)
if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
