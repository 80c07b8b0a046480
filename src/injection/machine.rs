//! The instrumented registers, the database of their locations, and the clocked injector.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;

use super::target::Upset;

/// Why a run ended before its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Trap {
    /// The model reached a state that it cannot continue from, such as an index out of range.
    #[error("the run crashed")]
    Crashed,
    /// A core ran four times as long as without faults.
    #[error("the run hung")]
    Hung,
    /// The model noticed an error itself, and raised its alarm.
    #[error("the run raised an alarm")]
    Detected,
}

mod sealed {
    pub trait Bits: Copy {
        const WIDTH: u32;
        fn into_bits(self) -> u64;
        fn of_bits(bits: u64) -> Self;
    }
}

/// What a register can hold: `bool`, an integer of up to 64 bits, or a float.
pub trait Word: sealed::Bits {}

macro_rules! words {
    ($($word:ty: $width:expr, $into:expr, $of:expr;)*) => {$(
        impl Word for $word {}
        impl sealed::Bits for $word {
            const WIDTH: u32 = $width;
            #[inline]
            fn into_bits(self) -> u64 { $into(self) }
            #[inline]
            fn of_bits(bits: u64) -> Self { $of(bits) }
        }
    )*};
    ($($word:ty),*) => { words! { $($word: <$word>::BITS, |word| word as u64, |bits| bits as $word;)* } };
}

words!(u8, u16, u32, u64, i8, i16, i32, i64);
words! {
    bool: 1, u64::from, |bits| bits & 1 == 1;
    f32: 32, |word: f32| word.to_bits().into(), |bits| f32::from_bits(bits as u32);
    f64: 64, f64::to_bits, f64::from_bits;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Watch {
    Off,
    /// The monitor records every access.
    Everything,
    /// The monitor only counts the upsets that are read before they are overwritten.
    Upsets,
}

struct Slot {
    bits: Cell<u64>,
    /// Under `Watch::Everything`, the cycle of the last access to the word. Under `Watch::Upsets`,
    /// the number of upsets that have hit the word since its last access.
    mark: Cell<u64>,
}

/// An entry of the location database, with its monitor.
pub(super) struct Location {
    pub name: String,
    pub width: u32,
    slots: Box<[Slot]>,
    now: Rc<Cell<u64>>,
    watch: Cell<Watch>,
    last_active: Cell<u64>,
    pub active_cycles: Cell<u64>,
    /// Under `Watch::Everything`, the word-cycles whose next access was a read. Under
    /// `Watch::Upsets`, the number of upsets that were read.
    pub exposed: Cell<u64>,
}

impl Location {
    pub fn words(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    fn access(&self, slot: &Slot, is_read: bool) {
        match self.watch.get() {
            Watch::Off => {}
            Watch::Everything => {
                let now = self.now.get();
                let since = now - slot.mark.replace(now);
                if is_read {
                    self.exposed.set(self.exposed.get() + since);
                }
                self.active_cycles.set(
                    self.active_cycles.get() + u64::from(self.last_active.replace(now) != now),
                );
            }
            Watch::Upsets => self
                .exposed
                .set(self.exposed.get() + u64::from(is_read) * slot.mark.take()),
        }
    }
}

pub(super) struct CoreState {
    pub name: String,
    pub now: Rc<Cell<u64>>,
    pub idle_cycles: Cell<u64>,
    pub locations: RefCell<Vec<Rc<Location>>>,
    watch: Watch,
    /// The upsets that are still to come, with the earliest at the end.
    upsets: RefCell<Vec<Upset>>,
    /// The cycle after which the injector or the watchdog has something to do.
    alarm: Cell<u64>,
    last_cycle: u64,
}

impl CoreState {
    /// Injects the upsets that are due, and ends the run if it has lasted too long.
    #[cold]
    fn handle_alarm(&self) -> Result<(), Trap> {
        let mut upsets = self.upsets.borrow_mut();
        while let Some(upset) = upsets.pop_if(|upset| upset.cycle <= self.now.get()) {
            let locations = self.locations.borrow();
            // A register that has not been made yet holds nothing to flip.
            if let Some((location, slot)) = locations
                .get(upset.place.register)
                .and_then(|location| Some((location, location.slots.get(upset.word)?)))
            {
                location.watch.set(Watch::Upsets);
                slot.bits.set(slot.bits.get() ^ upset.mask);
                slot.mark.set(slot.mark.get() + 1);
            }
        }
        self.alarm
            .set(upsets.last().map_or(self.last_cycle, |next| next.cycle - 1));
        if self.now.get() > self.last_cycle {
            Err(Trap::Hung)
        } else {
            Ok(())
        }
    }
}

/// The cores and registers of one run. A model must create the same cores and registers, in the
/// same order, in every run.
pub struct Machine {
    pub(super) cores: RefCell<Vec<Rc<CoreState>>>,
    watch: Watch,
    upsets: Vec<Upset>,
    last_cycle: u64,
}

impl Machine {
    pub(super) fn new(watch: Watch, mut upsets: Vec<Upset>, last_cycle: u64) -> Self {
        upsets.sort_by_key(|upset| std::cmp::Reverse(upset.cycle));
        Self {
            cores: RefCell::default(),
            watch,
            upsets,
            last_cycle,
        }
    }

    /// Adds a core. Each core has a separate clock, which starts at cycle 0.
    pub fn core(&self, name: &str) -> Core {
        let mut cores = self.cores.borrow_mut();
        let core = Rc::new(CoreState {
            name: name.to_owned(),
            now: Rc::default(),
            idle_cycles: Cell::new(0),
            locations: RefCell::default(),
            watch: self.watch,
            upsets: RefCell::new(
                self.upsets
                    .iter()
                    .filter(|upset| upset.place.core == cores.len())
                    .copied()
                    .collect(),
            ),
            alarm: Cell::new(0),
            last_cycle: self.last_cycle,
        });
        cores.push(core.clone());
        Core(core)
    }
}

/// A processing core. Data that passes between cores in ordinary variables is treated as protected
/// from upsets.
#[derive(Clone)]
pub struct Core(Rc<CoreState>);

impl Core {
    fn add_location<T: Word>(&self, name: &str, words: usize, initial: T) -> Rc<Location> {
        let mark = if self.0.watch == Watch::Everything {
            self.now()
        } else {
            0
        };
        let location = Rc::new(Location {
            name: name.to_owned(),
            width: T::WIDTH,
            slots: (0..words)
                .map(|_| Slot {
                    bits: Cell::new(initial.into_bits()),
                    mark: Cell::new(mark),
                })
                .collect(),
            now: self.0.now.clone(),
            watch: Cell::new(self.0.watch),
            last_active: Cell::new(u64::MAX),
            active_cycles: Cell::new(0),
            exposed: Cell::new(0),
        });
        self.0.locations.borrow_mut().push(location.clone());
        location
    }

    /// Adds a register of one word.
    pub fn register<T: Word>(&self, name: &str, initial: T) -> Register<T> {
        Register(self.add_location(name, 1, initial), PhantomData)
    }

    /// Adds a register file or a buffer of `words` words, which is reported as one register.
    pub fn bank<T: Word>(&self, name: &str, words: usize, initial: T) -> Bank<T> {
        Bank(self.add_location(name, words, initial), PhantomData)
    }

    /// The core's present cycle.
    #[inline]
    pub fn now(&self) -> u64 {
        self.0.now.get()
    }

    #[inline]
    fn advance(&self, cycles: u64) -> Result<(), Trap> {
        self.0.now.set(self.now() + cycles);
        if self.now() > self.0.alarm.get() {
            self.0.handle_alarm()
        } else {
            Ok(())
        }
    }

    /// Ends a busy cycle. Every loop that a register controls must call `tick` and pass its error
    /// on, so that a run that hangs can be ended.
    #[inline]
    pub fn tick(&self) -> Result<(), Trap> {
        self.advance(1)
    }

    /// Idles until `cycle`, such as another core's [`now`](Self::now) when it handed data over.
    pub fn wait_until(&self, cycle: u64) -> Result<(), Trap> {
        let cycles = cycle.saturating_sub(self.now());
        self.0.idle_cycles.set(self.0.idle_cycles.get() + cycles);
        self.advance(cycles)
    }
}

/// A word that upsets can hit.
pub struct Register<T>(Rc<Location>, PhantomData<T>);

impl<T: Word> Register<T> {
    /// Reads the register, which makes any upset since the last write visible.
    #[inline]
    pub fn get(&self) -> T {
        let slot = &self.0.slots[0];
        self.0.access(slot, true);
        T::of_bits(slot.bits.get())
    }

    /// Overwrites the register, which erases any upset in it.
    #[inline]
    pub fn set(&self, value: T) {
        let slot = &self.0.slots[0];
        self.0.access(slot, false);
        slot.bits.set(value.into_bits());
    }
}

/// Words that upsets can hit. An index out of range is a crash.
pub struct Bank<T>(Rc<Location>, PhantomData<T>);

impl<T: Word> Bank<T> {
    /// Reads one word.
    #[inline]
    pub fn get(&self, index: usize) -> Result<T, Trap> {
        let slot = self.0.slots.get(index).ok_or(Trap::Crashed)?;
        self.0.access(slot, true);
        Ok(T::of_bits(slot.bits.get()))
    }

    /// Overwrites one word.
    #[inline]
    pub fn set(&self, index: usize, value: T) -> Result<(), Trap> {
        let slot = self.0.slots.get(index).ok_or(Trap::Crashed)?;
        self.0.access(slot, false);
        slot.bits.set(value.into_bits());
        Ok(())
    }
}
