using System.Collections.Concurrent;
using System.Reflection;
using System.Text;

namespace SkGpu.Cli.Engine;

/// <summary>Answers requests, several at a time, until its input ends. docs/python.md describes the protocol.</summary>
internal sealed class Server(Stream input, Stream output)
{
    /// <summary>Raise it, here and in the package, with any change that an older client or engine would misread.</summary>
    public const int Protocol = 1;

    private const string Predict = "predict";

    private static readonly Dictionary<string, Func<Request, object?>> Operations = new()
    {
        ["devices"] = _ => ComputeDevice.List(),
        ["fit"] = ModelOperations.Fit,
        ["update"] = ModelOperations.Update,
        ["load"] = ModelOperations.Load,
        ["restore"] = ModelOperations.Restore,
        ["save"] = ModelOperations.Save,
        ["export"] = ModelOperations.Export,
        ["sweep"] = ModelOperations.Sweep,
        [Predict] = PointOperations.Predict,
        ["interval"] = PointOperations.Interval,
        ["noise"] = PointOperations.NoiseVariance,
        ["gradient"] = PointOperations.Gradient,
        ["sample"] = PointOperations.Sample,
        ["quantiles"] = PointOperations.Quantiles,
        ["exceedance"] = PointOperations.Exceedance,
        ["propagate"] = AnalysisOperations.Propagate,
        ["validate"] = AnalysisOperations.LeaveOneOut,
        ["optimize"] = AnalysisOperations.Optimize,
        ["tradeoff"] = AnalysisOperations.TradeOff,
        ["sensitivity"] = AnalysisOperations.Sensitivity,
        ["design"] = StudyOperations.Design,
        ["next"] = StudyOperations.Next,
        ["study"] = StudyOperations.Study,
    };

    // Those that are at work, and those that hold models.
    private readonly ConcurrentDictionary<long, Request> requests = new();
    private readonly ConcurrentDictionary<(string, DeviceOptions), Lazy<OpenDevice>> devices = new();
    private readonly Lock writing = new();

    public void Run()
    {
        Version release = typeof(Server).Assembly.GetName().Version!;
        output.Write(Encoding.UTF8.GetBytes($"skgpu-engine {Protocol} {release.ToString(3)}\n"));
        output.Flush();
        while (Message.Read(input) is { } message)
            Take(message);
        foreach (Request request in requests.Values)
            request.Cancel();
    }

    public KrigingModel[]? ModelsOf(long id) => requests.GetValueOrDefault(id)?.Made;

    public OpenDevice Open(string name, DeviceOptions options) =>
        devices.GetOrAdd((name, options), _ => new(() => new(ComputeDevice.Open(name, options)))).Value;

    public void Send(Message message) => Send(message, message.Opening());

    private void Send(Message message, byte[] opening)
    {
        try
        {
            lock (writing)
            {
                output.Write(opening);
                foreach (Block block in message.Arrays.Values)
                    block.WriteTo(output);
                output.Flush();
            }
        }
        catch (IOException)
        {
            // The client has gone, so the input is about to end.
        }
    }

    private void Take(Message message)
    {
        string operation = OptionJson.Field<string>(message.Header, "operation") ?? "";
        switch (operation)
        {
            case "drop":
                requests.TryRemove(message.Id, out Request? dropped);
                dropped?.Cancel();
                break;
            case "answer":
                requests.GetValueOrDefault(message.Id)?.Answer(message.Header);
                break;
            default:
                // A prediction must start at once. Other work may last for hours, and must not hold a thread of the pool.
                Request request = requests[message.Id] = new(message, this);
                Task.Factory.StartNew(() => Serve(request, operation, message), CancellationToken.None,
                    operation == Predict ? TaskCreationOptions.None : TaskCreationOptions.LongRunning, TaskScheduler.Default);
                break;
        }
    }

    private void Serve(Request request, string operation, Message message)
    {
        request.Run(Operations.GetValueOrDefault(operation)
            ?? (_ => throw new BadInputException($"This release of the engine cannot do '{operation}'. Update it.")));
        if (request.Made is null)
            requests.TryRemove(message.Id, out _);
        Send(request.Reply, OpeningOfReply(request));

        bool wasLarge = message.Arrays.Values.Concat(request.Reply.Arrays.Values).Any(block => block.IsLarge);
        message.Dispose();
        request.Reply.Dispose();
        request.Reply.Fields.Clear();
        if (wasLarge)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>A result's properties may do work of their own. Whatever comes of it, the client gets a reply.</summary>
    private static byte[] OpeningOfReply(Request request)
    {
        try
        {
            return request.Reply.Opening();
        }
        catch (Exception error)
        {
            request.Fail(error is TargetInvocationException { InnerException: { } inner } ? inner : error);
            return request.Reply.Opening();
        }
    }
}
