using System.Collections.Concurrent;
using System.Text.Json;
using SkGpu.Cli.Output;

namespace SkGpu.Cli.Engine;

/// <summary>One call from the client: its arguments, its reply, and the models that it made, which go by its number.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001",
    Justification = "The client may drop a request at any time, and the token's source holds no handle.")]
internal sealed class Request(Message message, Server server) : IProgress<WorkProgress>, INoticeListener
{
    private readonly CancellationTokenSource source = new();
    private readonly ConcurrentDictionary<int, TaskCompletionSource<JsonElement>> questions = new();
    private readonly List<ModelWarning> warnings = [];
    private readonly KrigingModel[]? models = server.ModelsOf(OptionJson.Field<long>(message.Header, "model"));
    private int asked;

    public Message Reply { get; } = new(message.Id);

    public CancellationToken Cancellation => source.Token;

    /// <summary>Kept until the client drops this request.</summary>
    public KrigingModel[]? Made { get; set; }

    /// <summary>Those that the request is about: one for each response.</summary>
    public KrigingModel[] Models => models ?? throw new InvalidOperationException("there is no such model");

    /// <summary>That of the response that the request names, which it need not where there is only one.</summary>
    public KrigingModel Model => Models[Get<int>("output")];

    public ToleranceUse Tolerance => field ??= new(Get<double?>("tolerance"));

    public ComputeDevice Device => Opened.Device;

    public RunContext Context => RunContext.On(Device, null, Cancellation);

    private OpenDevice Opened => field ??= server.Open(Get<string>("device") ?? "auto",
        new() { Threads = Get<int?>("threads"), Precision = Get<Precision>("precision") });

    public T? Get<T>(string name) => OptionJson.Field<T>(message.Header, name);

    public T Need<T>(string name) => OptionJson.Read<T>(message.Header.GetProperty(name), name);

    /// <summary>Empty where the array was not sent.</summary>
    public Span<double> Numbers(string name) => message.Arrays.TryGetValue(name, out Block? block) ? block.Numbers : default;

    public byte[] Bytes(string name) => message.Arrays[name].Bytes.ToArray();

    public void Warn(IEnumerable<ModelWarning> more) => warnings.AddRange(more);

    /// <summary>Where there are several responses, a warning says which it is about.</summary>
    public void Warn(IEnumerable<ModelWarning> more, KrigingModel about) => Warn((Made ?? Models).Length == 1
        ? more
        : more.Select(warning => warning with { Message = $"{about.Data.ResponseName}: {warning}" }));

    /// <summary>The client shows no progress.</summary>
    public void Report(WorkProgress value)
    {
    }

    public void Hear(string notice)
    {
        using var telling = new Message(message.Id) { Fields = { ["notice"] = notice } };
        server.Send(telling);
    }

    /// <summary>Puts a question to the client in the middle of the work, and waits for its answer.</summary>
    public JsonElement Ask(object question, CancellationToken cancellation)
    {
        int number = Interlocked.Increment(ref asked);
        Task<JsonElement> answer = (questions[number] = new()).Task;
        using var asking = new Message(message.Id) { Fields = { ["question"] = question, ["number"] = number } };
        server.Send(asking);
        answer.Wait(cancellation);
        return answer.Result;
    }

    public void Answer(JsonElement answer)
    {
        if (questions.TryRemove(answer.GetProperty("number").GetInt32(), out TaskCompletionSource<JsonElement>? waiting))
            waiting.SetResult(answer);
    }

    public void Cancel() => source.Cancel();

    /// <summary>Fills the reply with the result and its warnings, or with the failure.</summary>
    public void Run(Func<Request, object?> operation)
    {
        try
        {
            Reply.Fields["result"] = operation(this);
            Reply.Fields["warnings"] = warnings.Concat(Opened.NewWarnings()).Distinct().ToArray();
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    public void Fail(Exception error)
    {
        Made = null;
        Reply.Dispose();
        Reply.Fields.Clear();
        Reply.Fields["message"] = Failures.Describe(error).Message;
        Reply.Fields["error"] = Failures.Cause(error) switch
        {
            NumericalException => "numerical",
            BadInputException => "input",
            DeviceException => "device",
            IOException or UnauthorizedAccessException => "file",
            OutOfMemoryException => "memory",
            _ => "fault",
        };
    }
}

/// <summary>A device that stays open. Its warnings add up, and the client hears of each once.</summary>
internal sealed class OpenDevice(ComputeDevice device)
{
    private readonly ConcurrentDictionary<string, bool> told = new();

    public ComputeDevice Device => device;

    public IEnumerable<ModelWarning> NewWarnings() =>
        device.Warnings.Where(text => told.TryAdd(text, true)).Select(text => new ModelWarning(WarningKind.Data, text));
}
