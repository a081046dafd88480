using Centile.IO.Text;

namespace Centile.IO.Commands;

/// <summary>Shows what a command has to say. Text may hold any character of a structure's or a file's name.</summary>
public interface ICommandOutput
{
    /// <summary>A line of the result.</summary>
    void Print(string line);

    /// <summary>A table of the result, which may have no rows.</summary>
    void Print(TextTable table);

    /// <summary>A result that programs read, such as JSON or YAML. It must not be changed.</summary>
    void PrintDocument(string text);

    /// <summary>A message that is no part of the result.</summary>
    void Tell(string line);

    /// <summary>What the user should know before trusting the result.</summary>
    void Warn(IEnumerable<string> warnings);

    /// <summary>Does long work and returns its result. Nothing else is shown meanwhile.</summary>
    T WithProgress<T>(Func<IProgress<PlanningProgress>, T> work);
}
