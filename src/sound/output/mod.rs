//! Where the cues of each frame go: a device, a channel of the game's, or a tape.

#[cfg(feature = "audio")]
pub mod channel;
#[cfg(feature = "audio")]
pub mod device;
#[cfg(feature = "audio")]
mod live;
#[cfg(feature = "audio")]
mod pacer;
pub mod tape;
