using System.CommandLine;
using SkGpu.Cli.Options;

namespace SkGpu.Cli;

/// <summary>One command of the tool. It parses, calls the library and prints.</summary>
internal abstract class Verb(string name, string summary, params string[] examples) : Command(name, summary)
{
    private CommonOptions? common;

    /// <summary>Shown under the command's help.</summary>
    public string[] Examples { get; } = examples;

    /// <summary>The options that the job itself reads. A command adds those that apply to it.</summary>
    public CommonOptions Common => common ??= new(this);

    public abstract void Run(Job job);

    /// <summary>Settles a command line that can be read in two ways. It starts with the command's name.</summary>
    public virtual string[] Disambiguate(string[] args, Predicate<string[]> parses) => args;

    /// <summary>Adds an option with a value.</summary>
    public Option<T> Value<T>(string option, string placeholder, string description)
    {
        var added = new Option<T>(option) { HelpName = placeholder, Description = description };
        if (Numbers.ParserOf<T>() is { } parser)
            added.CustomParser = parser;
        return Register(added);
    }

    public Option<bool> Flag(string option, string description) =>
        Register(new Option<bool>(option) { Description = description, Arity = ArgumentArity.Zero });

    /// <summary>Adds an option whose value names a member of an enum. Read it with <see cref="Job.Choice"/>.</summary>
    public Option<string> Choice<T>(string option, string description)
        where T : struct, Enum => Value<string>(option, "NAME", $"{description} One of: {string.Join(", ", Names.All<T>())}.");

    /// <summary>Adds a positional argument.</summary>
    public Argument<T> Positional<T>(string placeholder, string description, ArgumentArity arity)
    {
        var argument = new Argument<T>(placeholder) { Description = description, Arity = arity };
        Add(argument);
        return argument;
    }

    private Option<T> Register<T>(Option<T> option)
    {
        Add(option);
        return option;
    }
}
